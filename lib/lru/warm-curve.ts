import type { Distances } from "./distances";

/*
 * A recording of a warm cache begins with an empty stack. A key's first read has no distance: all we know
 * is that it exceeds the stack's depth at that moment. Counting these as misses would make a short
 * recording far too pessimistic. They are censored observations, so the Kaplan–Meier estimate applies:
 * it judges each size by the reads that came after the stack had grown that deep.
 *
 * Beyond the deepest size with enough such reads, the curve can only follow its trend.
 */

export type Curve = (size: number) => number;

/** A size counts as measured when this share of the reads came after the stack had filled it. */
const WITNESS_SHARE = 0.3;
/** The trend is taken over this factor of sizes. */
const TREND_SPAN = 4;

export const clamp = (value: number, low: number, high: number) => Math.max(low, Math.min(high, value));

/** Joins values at `distances.sizes` with straight lines, as shares of `whole`. */
export function curveThrough(distances: Distances, values: Float64Array, whole = 1): Curve {
  return (size) => {
    const at = distances.bucketOf(size);
    const [from, to] = [distances.sizes[at - 1] ?? 0, distances.sizes[at] ?? 0];
    const [before, after] = [values[at - 1] ?? 0, values[at] ?? 0];
    return (before + (after - before) * clamp((size - from) / (to - from), 0, 1)) / whole;
  };
}

export function runningTotal(counts: Float64Array): Float64Array {
  let total = 0;
  return counts.map((count) => {
    total += count;
    return total;
  });
}

/** The hit ratio of a warm cache, and the largest size for which the recording can tell it. */
export function measureWarm(distances: Distances): { warm: Curve; measuredSize: number } {
  const { repeats, missesByDepth, allByDepth, reads, sizes } = distances;
  const sampledReads = allByDepth.reduce((sum, count) => sum + count);
  let undecided = sampledReads;
  // Starting from the sample's share of the reads is the count correction.
  let missRatio = sampledReads / reads;
  const ratios = repeats.map((count, at) => {
    if (count > 0) missRatio *= 1 - count / Math.max(count, undecided);
    undecided -= count + (missesByDepth[at] ?? 0);
    return clamp(1 - missRatio, 0, 1);
  });
  const last = runningTotal(allByDepth).findIndex((count) => count >= (1 - WITNESS_SHARE) * sampledReads);
  return { warm: curveThrough(distances, ratios), measuredSize: sizes[last] ?? 1 };
}

/**
 * The curve `a + b × size^power` through `known` at `from` and through a later point, bent as `known` is
 * below `from`. Under Zipf's law with skew s the power is 1 − s, so 1 stands for uniform reads.
 */
export function trend(known: Curve, from: number, to: number, ratioAtTo: number): Curve {
  const scaled = (size: number, power: number) =>
    Math.abs(power) < 1e-6 ? Math.log(size / from) : ((size / from) ** power - 1) / power;
  const bent = (power: number) => (size: number) =>
    known(from) + (Math.max(0, ratioAtTo - known(from)) * scaled(size, power)) / scaled(to, power);
  const earlier = from / TREND_SPAN;
  let [low, high] = [-1, 1];
  for (let round = 0; round < 30; round++) {
    const power = (low + high) / 2;
    if (bent(power)(earlier) < known(earlier)) low = power;
    else high = power;
  }
  return bent(low);
}

/** Carries a curve on beyond `size`. */
export const onward = (known: Curve, size: number) => trend(known, size / TREND_SPAN, size, known(size));
