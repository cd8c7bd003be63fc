import { sum } from "@/lib/sum";
import { RATES } from "./popularity";
import { decayed, type RateClass } from "./presence";
import type { Uses } from "./uses";

/** What a recording and its scan found of one family, or of several taken together. */
export interface FamilyEvidence {
  uses: Uses;
  reads: number;
  /** As Redis counts it. */
  hitRatio: number;
  /** Null where the stored keys were not examined. */
  heldKeys: number | null;
  keyBytes: number;
  /** The time left on a sample of the stored keys that have a TTL. */
  expiriesMs: number[];
  isPersistent: boolean;
}

/** A family as the models see it. */
export interface FamilyModel extends FamilyEvidence {
  seconds: number;
  usesPerSecond: number;
  /** The uses by their gap, made to add up to what was counted for all keys. */
  byGap: Float64Array;
  classes: RateClass[];
  ttlSeconds: number;
  isYoung: boolean;
  /** The share of reads that miss and that nobody fills. */
  unfilled: number;
  missesPerFill: number;
}

const quantileOf = (sorted: Float64Array, share: number) =>
  sorted[Math.floor(share * (sorted.length - 1))] ?? 0;

function ttlOf({ uses: { counts }, isPersistent }: FamilyEvidence, expiriesMs: Float64Array): number {
  if (counts.ttlWrites > 0 && (counts.ttlWrites > counts.persistentWrites / 2 || !isPersistent))
    return Math.exp(counts.logTtlMs / counts.ttlWrites) / 1000;
  const isUnset = isPersistent || counts.persistentWrites > 0 || expiriesMs.length === 0;
  return isUnset ? Number.POSITIVE_INFINITY : Math.max(1, quantileOf(expiriesMs, 0.98)) / 1000;
}

/** No stored key is near its end, or there are far fewer than the fills of one TTL would have left. */
function isYoung(
  { uses, heldKeys }: FamilyEvidence,
  expiriesMs: Float64Array,
  ttlSeconds: number,
  seconds: number,
): boolean {
  if (ttlSeconds <= seconds || ttlSeconds === Number.POSITIVE_INFINITY) return false;
  if (expiriesMs.length >= 50) return quantileOf(expiriesMs, 0) > 1000 * Math.max(seconds, ttlSeconds / 4);
  const kept = uses.counts.fills - uses.first.deletes - uses.later.deletes;
  return heldKeys !== null && heldKeys < (0.25 * kept * ttlSeconds) / seconds;
}

/** The share of hits that renew the TTL. */
export const slidingShareOf = ({ counts }: Uses) =>
  counts.renewedHits / Math.max(1, counts.reads - counts.misses);

function classesOf(uses: Uses, seconds: number): RateClass[] {
  const { first, later } = uses;
  return RATES.map((perSecond) => {
    const firstShare = later.uses === 0 ? 1 : decayed(perSecond, seconds) / seconds;
    const share = (kind: "reads" | "deletes" | "renewals") =>
      (firstShare * first[kind]) / (first.uses || 1) + ((1 - firstShare) * later[kind]) / (later.uses || 1);
    const deletes = Math.min(0.999, share("deletes"));
    const renewals = Math.min(1 - deletes, share("renewals") + share("reads") * slidingShareOf(uses));
    return { perSecond, reads: share("reads"), deletes, renewals };
  });
}

export function modelOf(evidence: FamilyEvidence): FamilyModel {
  const { uses, reads, hitRatio } = evidence;
  const { counts } = uses;
  const seconds = Math.max(0.25, (uses.toMs - uses.fromMs) / 1000);
  const byGap = uses.byGap.slice();
  // Whether the few hottest keys fall into the sample is luck, and their gaps are the shortest.
  let lacking = reads - counts.reads;
  for (let bin = 0; lacking !== 0 && bin < byGap.length - 1; bin++) {
    const added = Math.max(lacking, -(byGap[bin] ?? 0));
    byGap[bin] = (byGap[bin] ?? 0) + added;
    lacking -= added;
  }
  const expiriesMs = Float64Array.from(evidence.expiriesMs).sort();
  const ttlSeconds = ttlOf(evidence, expiriesMs);
  return {
    ...evidence,
    seconds,
    usesPerSecond: sum([...byGap]) / seconds,
    byGap,
    classes: classesOf(uses, seconds),
    ttlSeconds,
    isYoung: isYoung(evidence, expiriesMs, ttlSeconds, seconds),
    unfilled: Math.min(1 - hitRatio, 0.999, (counts.misses - counts.filledMisses) / (reads || 1)),
    missesPerFill: counts.fills > 0 ? counts.filledMisses / counts.fills : 1,
  };
}

/** From the share of uses that find the key gone to the family's hit ratio, with stampedes and unfilled misses. */
export function toHitRatio({ unfilled, missesPerFill }: FamilyModel, gone: number): number {
  return (1 - unfilled) * (1 - (gone * missesPerFill) / (1 + gone * (missesPerFill - 1)));
}

export function observedGone({ hitRatio, unfilled, missesPerFill }: FamilyModel): number {
  const missed = Math.max(0, 1 - hitRatio / (1 - unfilled));
  return missed / (missesPerFill - missed * (missesPerFill - 1));
}

/**
 * Under steady traffic, the stored keys are the fills of one TTL. This is the logarithm of how far they are from that,
 * or 0 where deletes or renewals keep it from being told.
 */
export function unsteadiness({ uses, heldKeys, ttlSeconds, seconds }: FamilyModel): number {
  const { counts, first, later } = uses;
  const others = first.deletes + first.renewals + later.deletes + later.renewals + counts.renewedHits;
  if (heldKeys === null || ttlSeconds < seconds || others > 0.1 * counts.fills) return 0;
  const apart = Math.abs(Math.log(((heldKeys + 1) * seconds) / (counts.fills * ttlSeconds + seconds)));
  return Math.min(1, Math.max(0, apart - 2 / Math.sqrt(counts.fills)));
}
