import { gainAtTwice, WORTHWHILE_GAIN } from "@/lib/lru/sizing-curve";
import { type Gain, readsOf } from "@/lib/schemas/traffic";
import type { Range } from "@/lib/schemas/what-if";
import { sumOf } from "@/lib/sum";
import { predictPolicy, predictTtl, ttlsOf } from "@/lib/what-if/predictions";
import type { FamilyFacts } from "@/server/features/insights/facts/facts";
import type { Evidence } from "./evidence";

// What a fix would gain. Misses and reads are counted over the whole recording, until `gainOf` makes them rates.

export const between = (low: number, high: number, likely = (low + high) / 2): Range => ({
  low,
  likely,
  high,
});
/** For a count that is sure but for the few misses that any cache has. */
export const nearly = (count: number) => between(0.8 * count, count, 0.95 * count);
const mapRange = ({ low, likely, high }: Range, map: (value: number) => number) =>
  between(map(low), map(high), map(likely));
export const sumRanges = (ranges: Range[]) =>
  between(
    sumOf(ranges, ({ low }) => low),
    sumOf(ranges, ({ high }) => high),
    sumOf(ranges, ({ likely }) => likely),
  );

export interface Saving {
  misses?: Range;
  bytes?: Range;
  reads?: Range;
  basis: string;
}

export function gainOf(
  { cacheReads, durationMs, method, server }: Evidence,
  { misses, bytes, reads, basis }: Saving,
): Gain {
  const perSecond = (range?: Range) =>
    range ? mapRange(range, (count) => (1000 * count) / Math.max(1, durationMs)) : null;
  const allReads = method === "scan" && server ? server.hits + server.misses : cacheReads;
  return {
    hitRatio: misses && allReads > 0 ? mapRange(misses, (count) => Math.min(1, count / allReads)) : null,
    rebuildsPerSecond: perSecond(misses),
    readsPerSecond: perSecond(reads),
    bytes: bytes ? mapRange(bytes, Math.round) : null,
    basis,
  };
}

/** For a fix that gains no hits and no memory. */
export const prevents = (harm: string): Gain => ({
  hitRatio: null,
  rebuildsPerSecond: null,
  readsPerSecond: null,
  bytes: null,
  basis: `The fix prevents ${harm}.`,
});

export const REPEATS =
  "At least the misses that repeated an earlier one during the recording, and at most all of them.";

/** Misses that become hits only if their names are asked for more than once. */
export const ifRepeated = (misses: number, repeatShare: number) =>
  between(0.9 * repeatShare * misses, misses);

/** By the memory curve. Null where there is none. */
export function savedByTwiceTheMemory({ sizing, server }: Evidence): Range | null {
  const gain = gainAtTwice(sizing);
  return gain && server && mapRange(gain, (share) => Math.max(0, share) * (server.hits + server.misses));
}

/** False only where the curve says so. */
export const mayMemoryHelp = ({ sizing }: Evidence) =>
  sizing?.verdict !== "not-the-limit" && (gainAtTwice(sizing)?.high ?? 1) >= WORTHWHILE_GAIN;

/** By the simulation of that policy. Null where it was not simulated. */
export function savedByPolicy({ whatIf, caches }: Evidence, policy: string): Range | null {
  const [ratio, present] = [predictPolicy(whatIf, policy), whatIf?.policies?.hitRatio ?? 0];
  return (
    ratio &&
    mapRange(
      ratio,
      (share) => Math.max(0, share - present) * sumOf(caches, ({ family }) => readsOf(family.row)),
    )
  );
}

/** By the prediction for that TTL, or for the longest that has one. Null where the family has no prediction. */
export function savedByTtl({ whatIf }: Evidence, { row }: FamilyFacts, ttlMs: number): Range | null {
  const family = ttlsOf(whatIf, row);
  const longestMs = Math.max(0, ...(family?.points ?? []).map((point) => point.ttlMs ?? 0));
  const predicted = predictTtl(family, Math.min(ttlMs, longestMs));
  return (
    predicted &&
    mapRange(predicted.hitRatio, (share) => Math.max(0, share * (row.hits + row.misses) - row.hits))
  );
}
