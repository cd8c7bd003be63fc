import type { FamilyTraffic, Reads } from "@/lib/schemas/traffic";
import { USE } from "@/server/features/insights/commands/uses";
import type { Tally } from "./tally";
import type { UnseenMisses } from "./unseen-misses";

/** With fewer hits than this, a few writes after them say nothing of a habit. */
const MIN_HITS = 10;

/** A family's reads as its app would count them, if the family is a cache. */
export interface AppView extends NonNullable<FamilyTraffic["app"]> {
  /** Of `refills`, those that stored an empty value. */
  emptyRefills: number;
  /** Misses to Redis that only waited for another request's fill. The app counts them as neither hit nor miss. */
  waited: number;
  /** The share of its hits that a write follows, empty refills aside. Near 1 for sessions and counters. */
  rewrittenShare: number;
  fillMs: number | null;
  lostMs: number;
}

const mean = (total: number, count: number) => (count > 0 ? total / count : 0);

export function viewAsApp(
  { counts, uses }: Tally,
  { hits, misses, unknown }: Reads,
  unseen: UnseenMisses,
): AppView {
  // A write after a read that was in truth a miss is a fill, and has been counted as one.
  const rewrites = Math.max(0, counts.suspects - unseen.suspects);
  // Where values are also stored again without a hit, those that follow one do so by chance.
  const refillable = counts.idleRefills > (counts.sameRefills + counts.emptyRefills) / 2 ? 0 : hits;
  const emptyRefills = Math.min(
    refillable,
    Math.round(counts.emptyRefills * (counts.suspects > 0 ? rewrites / counts.suspects : 1)),
  );
  // Likewise where most updates bring a new value.
  const isHabit = counts.sameRefills > (rewrites - emptyRefills + counts.unaskedWrites) / 2;
  const refills = Math.min(
    refillable,
    emptyRefills + (isHabit ? Math.max(0, counts.sameRefills - unseen.suspects) : 0),
  );
  const hasValueReads = (uses[USE.test] ?? 0) + (uses[USE.peek] ?? 0) < 0.9 * counts.reads;
  const valueHits = Math.max(0, hits - (hasValueReads ? counts.echoes : 0));
  const fieldFills = Math.min(counts.fieldFills, valueHits + counts.extraFields);
  const waited = Math.min(misses, Math.max(0, counts.sharedMisses - counts.copies));

  const isByField =
    (uses[USE.field] ?? 0) > counts.reads / 2 && counts.fieldFills + counts.knownFieldReads > 0;
  const rewrittenShare = isByField
    ? mean(
        Math.max(0, counts.fieldUpdates - emptyRefills),
        Math.max(MIN_HITS, counts.knownFieldReads - emptyRefills),
      )
    : mean(Math.max(0, rewrites - emptyRefills), Math.max(MIN_HITS, valueHits - emptyRefills));

  const rebuilds = counts.fills + unseen.suspects + unseen.blind + counts.copies + refills + fieldFills;
  const lostMs =
    counts.fillMs +
    (unseen.suspects + refills) * mean(counts.suspectMs, counts.suspects) +
    unseen.blind * mean(counts.blindFillMs, counts.blindFills) +
    counts.copies * mean(counts.sharedRebuildMs, counts.sharedRebuilds) +
    counts.fieldFillMs;
  return {
    hits: Math.max(0, valueHits + (fieldFills > 0 ? counts.extraFields : 0) - refills - fieldFills),
    misses: misses - waited + refills + fieldFills,
    unknown,
    refills,
    absentFields: fieldFills,
    emptyRefills,
    waited,
    rewrittenShare: Math.min(1, rewrittenShare),
    fillMs: rebuilds > 0 ? lostMs / rebuilds : null,
    lostMs,
  };
}
