import { ArrowRight } from "lucide-react";
import type { ReactNode } from "react";
import type { Outputs } from "@/components/api";
import { Badge, type Tone } from "@/components/ui/badge";
import { cn } from "@/components/ui/cn";
import { FigureTable, INSET_CELLS } from "@/components/ui/figure-table";
import { Select } from "@/components/ui/inputs";
import { Panel } from "@/components/ui/panel";
import { QueryBoundary } from "@/components/ui/query-boundary";
import { Stat, StatRow } from "@/components/ui/stat";
import { displayBytes } from "@/lib/bytes";
import { formatRate } from "@/lib/format";
import {
  compareFamilies,
  compareFindings,
  compareReads,
  type FindingChange,
  perSecond,
} from "@/lib/insights/compare";
import { familyId, formatTimeLost, hasSeveralDatabases, timeLostIn } from "@/lib/insights/families";
import { isNote } from "@/lib/insights/verdict";
import { formatChange, formatRatio, hasCountedReads, ratioOf } from "@/lib/insights/words";
import { type Reads, type Report, readsOf } from "@/lib/schemas/traffic";
import { GainCompared } from "./gain";
import { reportLabel } from "./report-menu";
import { DatabaseTag, FindingLine } from "./subject";
import { useReport } from "./use-reports";

const TONES: Record<FindingChange["state"], Tone> = {
  fixed: "good",
  new: "danger",
  remains: "warn",
  "not judged": "neutral",
};

interface RatioChangeProps {
  before?: Reads;
  after?: Reads;
  unit?: string;
  /** Only a cache's ratio is better for being higher. */
  isCache?: boolean;
}

function RatioChange({ before, after, unit = "", isCache = true }: RatioChangeProps) {
  const [from, to] = [before && ratioOf(before), after && ratioOf(after)];
  if (typeof from !== "number" || typeof to !== "number") return null;
  const colour =
    !isCache || Math.abs(to - from) < 0.01 ? "text-muted" : to > from ? "text-good" : "text-danger";
  return <span className={colour}>{formatChange(from, to) + unit}</span>;
}

type Pair = Record<"before" | "after", Report>;
const SIDES = ["before", "after"] as const;

/** Names wrap, since two that were cut could look the same. */
function FamilyChanges(reports: Pair) {
  const showsDatabase = hasSeveralDatabases(reports.before, reports.after);
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it.
    <div tabIndex={0} className="max-h-112 overflow-y-auto border-t">
      <FigureTable
        aria-label="Changes by key family"
        className={INSET_CELLS}
        head={
          <>
            <th>Key family</th>
            <th className="max-sm:hidden">Misses before</th>
            <th className="max-sm:hidden">Misses after</th>
            <th>Before</th>
            <th>After</th>
            <th>Change</th>
          </>
        }
      >
        <tbody>
          {compareFamilies(reports.before, reports.after).map((row) => (
            <tr key={familyId(row)} className={cn("border-line/50 border-t", !row.isCache && "text-muted")}>
              <th scope="row" className="w-full whitespace-normal py-1">
                <span className="whitespace-pre-wrap break-all font-mono">{displayBytes(row.prefix)}</span>{" "}
                {showsDatabase && <DatabaseTag about={row} />}{" "}
                {!row.isCache && <span className="whitespace-nowrap text-xs">not a cache</span>}
              </th>
              {SIDES.map((side) => (
                <td key={side} className="text-muted max-sm:hidden">
                  {formatRate(perSecond(row[side]?.misses ?? 0, reports[side]))}
                </td>
              ))}
              {SIDES.map((side) => (
                <td key={side}>
                  {row[side] ? formatRatio(row[side]) : <span className="text-muted">no reads</span>}
                </td>
              ))}
              <td>
                <RatioChange {...row} />
              </td>
            </tr>
          ))}
        </tbody>
      </FigureTable>
    </div>
  );
}

function timeLostEachSecond(report: Report): string {
  if (report.method === "scan") return "unknown";
  const lost = timeLostIn(report.prefixes);
  return formatTimeLost({ ...lost, knownMs: perSecond(lost.knownMs, report) });
}

function Changes(reports: Pair) {
  const findings = compareFindings(reports.before, reports.after);
  const { isOfCache, ...reads } = compareReads(reports.before, reports.after);
  function stat(label: string, of: (reads: Reads, report: Report) => string, change?: ReactNode) {
    const told = (side: keyof Pair) =>
      hasCountedReads(reports[side]) ? of(reads[side], reports[side]) : "unknown";
    return (
      <Stat label={label} value={told("after")}>
        was {told("before")} {change}
      </Stat>
    );
  }
  return (
    <>
      <StatRow>
        {stat(
          isOfCache ? "Cache hit ratio" : "Hit ratio",
          formatRatio,
          <RatioChange {...reads} unit=" points" />,
        )}
        {stat(isOfCache ? "Cache misses" : "Misses", ({ misses }, report) =>
          formatRate(perSecond(misses, report)),
        )}
        {stat("Time lost each second", (_, report) => timeLostEachSecond(report))}
        {stat(isOfCache ? "Cache reads" : "Reads", (all, report) =>
          formatRate(perSecond(readsOf(all), report)),
        )}
      </StatRow>
      <div className="grid items-start gap-3 xl:grid-cols-2">
        <Panel
          title="Findings"
          explanation="What was gained is measured in the finding's own key families. A cache that has just been given room needs time to fill it."
        >
          <ul className="divide-y divide-line/50 border-t">
            {findings.map(({ state, finding }) => (
              <li key={`${state} ${finding.kind} ${finding.severity}`} className="px-3">
                <div className="flex min-h-9 items-center gap-2.5 py-1.5">
                  <Badge
                    tone={isNote(finding) && state !== "fixed" ? "neutral" : TONES[state]}
                    className="w-19 justify-center capitalize"
                  >
                    {state}
                  </Badge>
                  <FindingLine finding={finding} />
                </div>
                {(state === "fixed" || state === "remains") && (
                  <GainCompared kind={finding.kind} {...reports} />
                )}
              </li>
            ))}
            {findings.length === 0 && (
              <li className="p-6 text-center text-muted">Neither report has any findings.</li>
            )}
          </ul>
        </Panel>
        <Panel
          title="Hit ratio by key family"
          explanation="Caches come first, and among them those whose rate of misses changed most. The change is in percentage points."
        >
          <FamilyChanges {...reports} />
        </Panel>
      </div>
    </>
  );
}

interface ComparisonProps {
  report: Report;
  otherId: string;
  choices: Outputs["reports"]["list"]["reports"];
  onChoose: (id: string) => void;
}

export function Comparison({ report, otherId, choices, onChoose }: ComparisonProps) {
  return (
    <QueryBoundary query={useReport(otherId)}>
      {(other) => (
        <>
          <div className="flex flex-wrap items-center gap-2">
            <span className="text-muted">Before</span>
            <Select
              aria-label="Compare with"
              className="max-w-56"
              value={otherId}
              onChange={({ target }) => onChoose(target.value)}
            >
              {choices.map((choice) => (
                <option key={choice.id} value={choice.id}>
                  {reportLabel(choice)}
                </option>
              ))}
            </Select>
            <ArrowRight className="text-muted" />
            <span className="wrap-anywhere font-medium tabular-nums">
              <span className="mr-1 font-normal text-muted">After</span> {reportLabel(report)}
            </span>
            {(other.partial || report.partial) && <Badge tone="warn">Includes a partial report</Badge>}
          </div>
          <Changes before={other} after={report} />
        </>
      )}
    </QueryBoundary>
  );
}
