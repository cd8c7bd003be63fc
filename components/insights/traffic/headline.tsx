import { Stat, StatRow } from "@/components/ui/stat";
import { formatCount, formatDuration, formatRate, plural } from "@/lib/format";
import { perSecond } from "@/lib/insights/compare";
import { formatTimeLost, timeLostIn } from "@/lib/insights/families";
import { explainDifference } from "@/lib/insights/verdict";
import {
  cacheReads,
  differenceFromServer,
  formatRatio,
  hasCountedReads,
  METHOD_LABELS,
  ratioLabel,
  readsIn,
} from "@/lib/insights/words";
import { type Report, readsOf } from "@/lib/schemas/traffic";
import { whenOf } from "./report-menu";

function ServerRatio({ report }: { report: Report }) {
  const { server, method, outsideCommands, cache } = report;
  const difference = differenceFromServer(report);
  if (!server) {
    return (
      <Stat label="Server hit ratio" value="unknown">
        {method === "capture" ? "A capture lacks Redis's counters" : "Redis's counters could not be read"}
      </Stat>
    );
  }
  return (
    <Stat label="Server hit ratio" value={formatRatio({ ...server, unknown: 0 })}>
      Counted by Redis{outsideCommands && !cache && ", including keys outside the key prefix"}
      {difference !== null && `; Hotset differs by ${difference} points`}
    </Stat>
  );
}

function TimeLost({ report }: { report: Report }) {
  const lost = timeLostIn(report.prefixes);
  const { misses } = cacheReads(report);
  return (
    <Stat label="Time lost to misses" value={formatTimeLost(lost)}>
      {plural(misses, "miss", "misses")}
      {lost.untimedMisses > 0 &&
        `${lost.untimedMisses < misses ? `, ${formatCount(lost.untimedMisses)}` : ""} of unknown cost`}
    </Stat>
  );
}

/** Which server this is about, and when. */
function Source({ report }: { report: Report }) {
  const { source, fileName, durationMs } = report;
  return (
    <p className="wrap-anywhere -mb-1 px-0.5 text-muted text-xs tabular-nums">
      {(fileName ?? source) && (
        <>
          <span className="font-medium text-ink">{fileName ?? source?.name}</span>
          {!fileName && source?.address !== source?.name && ` · ${source?.address}`}
          {" · "}
        </>
      )}
      {formatDuration(durationMs)} from {whenOf(report)}
    </p>
  );
}

export function Headline({ report }: { report: Report }) {
  const { method, writes, cache } = report;
  const isCounted = hasCountedReads(report);
  const judged = cacheReads(report);
  const reads = readsOf(readsIn(report));
  const isScan = method === "scan";
  const difference = explainDifference(report);
  return (
    <>
      <Source report={report} />
      <StatRow>
        <Stat label={ratioLabel(report)} value={isCounted ? formatRatio(judged) : "unknown"}>
          {isScan ? (isCounted ? "From Redis's counters" : "Redis does not count it") : METHOD_LABELS[method]}
          {cache && ", as the app sees it"}
          {judged.unknown > 0 && `. ${plural(judged.unknown, "read")} may have hit or missed.`}
        </Stat>
        {!isScan && <ServerRatio report={report} />}
        {!isScan && <TimeLost report={report} />}
        <Stat
          label={cache ? "Cache reads" : "Reads"}
          value={isCounted ? formatCount(readsOf(judged)) : "unknown"}
        >
          {isCounted && formatRate(perSecond(readsOf(judged), report))}
          {cache
            ? `, of ${formatRate(perSecond(reads, report))} on the whole server`
            : !isScan && `. Also ${plural(writes, "write")}.`}
        </Stat>
        {difference && <p className="basis-full bg-surface px-3 py-2 text-muted">{difference}</p>}
      </StatRow>
    </>
  );
}
