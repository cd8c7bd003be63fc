import { OTHER_FAMILIES } from "@/lib/key-families/key-families";
import { type FamilyTraffic, type Report, readsOf } from "@/lib/schemas/traffic";
import type { Exposition, Labels } from "./exposition";

/** For each connection. The rest are summed, so that the series still add up to the totals. */
export const MAX_FAMILIES = 50;
const MAX_PREFIX_LENGTH = 200;

const ENDED = { name: "analysis_end_timestamp_seconds", help: "When the latest traffic analysis ended." };
const DURATION = {
  name: "analysis_duration_seconds",
  help: "How long the latest traffic analysis listened.",
};
const EXACT = {
  name: "analysis_exact",
  help: "1 if its hits and misses are exact, 0 if inferred or partial.",
};

/** Gauges, not counters: each analysis starts from zero. */
const COUNTS = [
  ["hits", { name: "prefix_hits", help: "Reads that hit, in the latest analysis." }],
  ["misses", { name: "prefix_misses", help: "Reads that missed, in the latest analysis." }],
  ["unknown", { name: "prefix_unknown_reads", help: "Reads of unknown outcome, in the latest analysis." }],
  ["writes", { name: "prefix_writes", help: "Writes, in the latest analysis." }],
] as const;

/** As the app sees them. A family that is no cache has no such series. */
const CACHE_COUNTS = [
  [
    "hits",
    {
      name: "prefix_cache_hits",
      help: "A cache family's reads that hit for the app, in the latest analysis.",
    },
  ],
  [
    "misses",
    {
      name: "prefix_cache_misses",
      help: "A cache family's reads that missed for the app, in the latest analysis.",
    },
  ],
] as const;

const trafficOf = (row: FamilyTraffic) => readsOf(row) + row.writes;

export function addReport(out: Exposition, base: Labels, report: Report): void {
  out.add(ENDED, base, (report.startedAtMs + report.durationMs) / 1000);
  out.add(DURATION, base, report.durationMs / 1000);
  out.add(EXACT, base, report.method === "exact" && !report.partial ? 1 : 0);
  for (const [rank, row] of report.prefixes.toSorted((a, b) => trafficOf(b) - trafficOf(a)).entries()) {
    const labels =
      rank < MAX_FAMILIES
        ? { ...base, db: row.db, prefix: [...row.prefix].slice(0, MAX_PREFIX_LENGTH).join("") }
        : { ...base, db: "", prefix: OTHER_FAMILIES };
    for (const [count, metric] of COUNTS) out.add(metric, labels, row[count]);
    for (const [count, metric] of CACHE_COUNTS) out.add(metric, labels, row.app?.[count] ?? null);
  }
}
