import { formatCount, formatDuration, formatLatency, formatPercent } from "@/lib/format";
import {
  type Cause,
  type FamilyTraffic,
  MIN_READS,
  type Reads,
  type Report,
  type Role,
  readsOf,
} from "@/lib/schemas/traffic";

/** So few unknown reads cannot move a ratio by more than this. */
const NEGLIGIBLE_SHARE = 0.01;
const YEAR_MS = 365 * 86_400_000;

export const METHOD_LABELS: Record<Report["method"], string> = {
  passive: "Inferred",
  exact: "Exact",
  capture: "Inferred from a file",
  scan: "Scan only",
};

export const CAUSE_WORDS: Record<Cause, { label: string; meaning: string }> = {
  neverWritten: {
    label: "Never written",
    meaning: "The key did not exist when the recording began, and nothing wrote it.",
  },
  cold: {
    label: "Gone before the recording",
    meaning: "The key was absent when the recording began, and was filled after the miss.",
  },
  expired: { label: "Expired", meaning: "The key's TTL ran out." },
  evicted: { label: "Evicted", meaning: "Redis removed the key to free memory." },
  deleted: { label: "Deleted", meaning: "A client deleted the key." },
  unknown: { label: "Unknown", meaning: "The key was gone, and Hotset could not tell why." },
};

export const ROLE_WORDS: Record<Role, { label: string; plural: string }> = {
  cache: { label: "Cache", plural: "caches" },
  session: { label: "Session", plural: "sessions" },
  queue: { label: "Queue", plural: "queues" },
  lock: { label: "Lock", plural: "locks" },
  counter: { label: "Counter or limiter", plural: "counters" },
  check: { label: "Existence check", plural: "existence checks" },
  data: { label: "Plain data", plural: "plain data" },
  unknown: { label: "Unknown", plural: "keys of unknown use" },
};

/** Null without reads, or where too many are unknown for one figure. */
export function ratioOf(reads: Reads): number | null {
  const all = readsOf(reads);
  return all > 0 && reads.unknown <= NEGLIGIBLE_SHARE * all ? reads.hits / (reads.hits + reads.misses) : null;
}

/** Unknown reads make it a range, since each may have been either. */
export function formatRatio(reads: Reads): string {
  const all = readsOf(reads);
  const ratio = ratioOf(reads);
  if (ratio !== null) return formatPercent(ratio);
  if (all === reads.unknown) return all === 0 ? "no reads" : "unknown";
  return `${Math.floor((100 * reads.hits) / all)}–${Math.ceil((100 * (all - reads.misses)) / all)}%`;
}

/** Shows 3,600 ms as 3.6 s, and a timestamp that was taken for a TTL in years. */
export const formatLifetime = (ms: number) =>
  ms < 10_000 && ms % 1000 > 0
    ? formatLatency(ms)
    : ms > 10 * YEAR_MS
      ? `${formatCount(ms / YEAR_MS)} years`
      : formatDuration(ms);

export const formatTtl = ({ ttlMs, isPersistent }: FamilyTraffic) =>
  ttlMs !== null ? formatLifetime(ttlMs) : isPersistent ? "none" : "–";

/** Without MONITOR, the server's counters are all that is known of the reads. */
export const readsIn = (report: Reads & Pick<Report, "method" | "server">): Reads =>
  report.method === "scan" && report.server ? { ...report.server, unknown: 0 } : report;

/** What the verdict is on. A scan, and a report of the first release, know only the reads of the whole server. */
export const cacheReads = (report: Report): Reads => report.cache ?? readsIn(report);

export const ratioLabel = ({ cache }: Report) => (cache ? "Cache hit ratio" : "Hit ratio");

/** False for a scan on a server that has no counters either. Its reads are unknown, though stored as 0. */
export const hasCountedReads = ({ method, server }: Report) => method !== "scan" || server !== null;

/** Every note on something that the server would not tell has these words. */
export const UNCHECKED = "could not be checked";

/** Such a report may lack a finding only because the server hid the evidence. */
export const hasUncheckedParts = ({ notes }: Report) => notes.some((note) => note.includes(UNCHECKED));

export const hasVerdict = (report: Report) => readsOf(cacheReads(report)) >= MIN_READS;

/** In points. */
export function formatChange(before: number, after: number): string {
  const points = ((after - before) * 100).toFixed(1);
  return Number(points) === 0 ? "0.0" : Number(points) > 0 ? `+${points}` : `−${points.slice(1)}`;
}

/** Hotset's ratio less the server's, before any misses were taken over from the server's counter. */
export function differenceFromServer(report: Report) {
  const { hits, misses, unknown, allottedMisses, server, method, outsideCommands } = report;
  if (!server || outsideCommands || method === "scan" || server.hits + server.misses === 0) return null;
  const own = ratioOf({ hits: hits + allottedMisses, misses: misses - allottedMisses, unknown });
  return own === null ? null : formatChange(server.hits / (server.hits + server.misses), own);
}
