import { compareGain, gainFigures } from "@/lib/insights/gains";
import { isNote } from "@/lib/insights/verdict";
import type { Finding, Gain, Report } from "@/lib/schemas/traffic";

/** For a finding's row: the figure by which it is ranked. */
export function GainTag({ gain }: { gain: Gain | undefined }) {
  const [figure] = gainFigures(gain);
  const short = figure?.measure === "hitRatio" ? `${figure.likely} points` : figure?.likely;
  return (
    <span
      className="w-20 shrink-0 text-right text-muted text-xs tabular-nums max-sm:hidden"
      title={figure && `The fix would gain about ${figure.likely} ${figure.unit}.`}
    >
      {figure && gain?.[figure.measure]?.likely ? short : ""}
    </span>
  );
}

export function GainFigures({ gain }: { gain: Gain }) {
  const figures = gainFigures(gain);
  return (
    <div>
      <h4 className="mb-1 text-muted text-xs">What the fix would gain</h4>
      {figures.length > 0 && (
        <ul className="mb-1.5 flex flex-wrap gap-x-8 gap-y-2 tabular-nums">
          {figures.map(({ measure, likely, range, unit }) => (
            <li key={measure}>
              <strong className="font-semibold text-base">{likely}</strong> {unit}
              <div className="text-muted text-xs">{range}</div>
            </li>
          ))}
        </ul>
      )}
      <p className="text-muted text-xs">{gain.basis}</p>
    </div>
  );
}

/** The prediction is the earlier report's, also for a finding that remains. */
export function GainCompared({
  kind,
  before,
  after,
}: Pick<Finding, "kind"> & Record<"before" | "after", Report>) {
  const finding = before.findings.find((other) => other.kind === kind && !isNote(other));
  const compared = finding && compareGain(finding, before, after);
  return (
    compared && (
      <p className="pb-1 pl-21.5 text-muted text-xs tabular-nums">
        Predicted {compared.predicted}. Gained{" "}
        <strong className="font-medium text-ink">{compared.gained}</strong>.
      </p>
    )
  );
}
