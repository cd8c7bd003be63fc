import type { ReactNode } from "react";
import { HIT_RATIO } from "@/components/charts/metric-charts";
import { TimeChart } from "@/components/charts/time-chart";
import { ShareBar } from "@/components/ui/share-bar";
import { bytesId } from "@/lib/bytes";
import { formatCount, formatLatency, formatSize, plural } from "@/lib/format";
import { appReads, describeGoneBefore, describeHiddenMisses, missCauses } from "@/lib/insights/families";
import { CAUSE_WORDS, formatRatio, formatTtl } from "@/lib/insights/words";
import { type FamilyTraffic, type Reads, type Report, readsOf } from "@/lib/schemas/traffic";
import { KeysLink } from "./subject";

function Part({ title, children }: { title: ReactNode; children: ReactNode }) {
  return (
    <div className="min-w-0">
      <h3 className="mb-1.5 flex flex-wrap gap-x-1.5 text-muted text-xs leading-5">{title}</h3>
      {children}
    </div>
  );
}

interface Step extends Reads {
  atMs: number;
}

const shareOf = (count: number, step: Step) => (readsOf(step) > 0 ? count / readsOf(step) : null);

const RATIO = [{ label: "Hit ratio", colour: "var(--hit)", value: (step: Step) => shareOf(step.hits, step) }];

/** With unknown reads, the true ratio lies between these two lines. */
const RANGE = [
  {
    label: "At most",
    colour: "var(--muted)",
    value: (step: Step) => shareOf(step.hits + step.unknown, step),
  },
  { label: "At least", colour: "var(--hit)", value: (step: Step) => shareOf(step.hits, step) },
];

export function FamilyDetail({
  row,
  report: { startedAtMs, stepMs },
}: {
  row: FamilyTraffic;
  report: Report;
}) {
  const { mostMissed, unknown, unknownTimeline, bytes, fillMs } = row;
  const { misses } = appReads(row);
  const causes = missCauses(row);
  const goneBefore = describeGoneBefore(row);
  const hiddenMisses = describeHiddenMisses([row]);
  const points = row.timeline.map(([hits, missed], step) => ({
    atMs: startedAtMs + step * stepMs,
    hits,
    misses: missed,
    unknown: unknownTimeline?.[step] ?? 0,
  }));
  const isRange = unknown > 0 && unknownTimeline !== undefined;
  return (
    <div className="grid gap-x-8 gap-y-4 px-3 pb-3 md:grid-cols-2 xl:grid-cols-[3fr_2fr_2fr]">
      <div className="min-w-0 md:max-xl:col-span-2">
        <Part
          title={
            <>
              Hit ratio over time{hiddenMisses && ", as Redis counts it"}
              {unknown > 0 && `, ${isRange ? "with" : "without"} ${plural(unknown, "unknown read")}`}
            </>
          }
        >
          <p className="mb-2 text-muted text-xs md:hidden">
            {plural(readsOf(row), "read")} · {plural(row.writes, "write")} · TTL {formatTtl(row)}
            {bytes !== null && ` · ${formatSize(bytes)} each`}
            {fillMs !== null && ` · ${formatLatency(fillMs)} per miss`}
          </p>
          <TimeChart
            {...HIT_RATIO}
            label="Hit ratio over time"
            series={isRange ? RANGE : RATIO}
            rows={points}
            fromMs={startedAtMs}
            toMs={startedAtMs + Math.max(1, points.length - 1) * stepMs}
            className="-ml-3 h-38"
          />
        </Part>
      </div>
      <Part title="Why it misses">
        {causes.length === 0 && <p className="text-muted">No misses.</p>}
        <ul className="flex flex-col gap-2">
          {causes.map((cause) => (
            <li key={cause.label} title={cause.meaning}>
              <p className="flex justify-between gap-3">
                {cause.label} <span className="tabular-nums">{formatCount(cause.misses)}</span>
              </p>
              <ShareBar share={cause.misses / Math.max(1, misses)} colour="var(--miss)" className="h-1" />
              {cause.label === CAUSE_WORDS.cold.label && (
                <p className="mt-1 text-muted text-xs">
                  Absent at the start, and filled after the miss{goneBefore && `: ${goneBefore}`}.
                </p>
              )}
            </li>
          ))}
        </ul>
        {hiddenMisses && (
          <p className="mt-2 text-muted text-xs">
            {hiddenMisses} So to Redis the hit ratio is {formatRatio(row)}.
          </p>
        )}
      </Part>
      <Part title="Most missed keys">
        {mostMissed.length === 0 && (
          <p className="text-muted">{misses > 0 ? "No key stands out." : "No misses."}</p>
        )}
        <ul className="flex flex-col gap-1">
          {mostMissed.map((key) => (
            <li key={`${key.db} ${bytesId(key.key)}`} className="flex justify-between gap-3">
              <KeysLink about={key} />
              <span className="tabular-nums">{formatCount(key.misses)}</span>
            </li>
          ))}
        </ul>
      </Part>
    </div>
  );
}
