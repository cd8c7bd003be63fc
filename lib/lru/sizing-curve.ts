import { MIN_SIZING_READS, type Sizing, type SizingPoint } from "@/lib/schemas/sizing";
import type { Distances } from "./distances";
import type { ServerMemory } from "./redis-memory";
import { type Curve, clamp, curveThrough, measureWarm, onward, runningTotal, trend } from "./warm-curve";

const POINTS_PER_DOUBLING = 8;
/** The curve runs from an eighth of the memory in use to four times the limit. */
const DOUBLINGS_BELOW = 3;
const DOUBLINGS_ABOVE = 2;
/** A file's curve spans this many, up to the size that holds every key. */
const FILE_DOUBLINGS = 11;
/** A gain of less than one point is not worth buying memory for. */
export const WORTHWHILE_GAIN = 0.01;

/** What really happened during the recording. */
export interface Observed {
  hits: number;
  misses: number;
  /** As the recording ends. */
  server: ServerMemory | null;
}

type Outcome = Pick<Sizing, "verdict" | "here" | "points">;
type Estimate = Omit<SizingPoint, "size">;

function sizesAround(centre: number, doublingsBelow: number, doublingsAbove: number): number[] {
  const below = Math.ceil(doublingsBelow * POINTS_PER_DOUBLING);
  const sizes = Array.from({ length: below + doublingsAbove * POINTS_PER_DOUBLING + 1 }, (_, step) =>
    Math.round(centre * 2 ** ((step - below) / POINTS_PER_DOUBLING)),
  );
  return [...new Set(sizes)].filter((size) => size > 0);
}

/** The share of reads that surely hit at a size, and the share of first-time reads that may have too. */
function bounds(distances: Distances): { sure: Curve; open: Curve } {
  return {
    sure: curveThrough(distances, distances.hits(), distances.reads),
    open: curveThrough(distances, runningTotal(distances.firstByDepth), distances.reads),
  };
}

function filePoints(distances: Distances): SizingPoint[] {
  const { sure, open } = bounds(distances);
  // From a power of two, so that the points fall on the histogram's own sizes.
  const largest = 2 ** Math.ceil(Math.log2(distances.deepest));
  return sizesAround(largest, FILE_DOUBLINGS, 0).map((size) => ({
    size,
    hitRatio: sure(size),
    low: sure(size),
    high: Math.min(1, sure(size) + open(size)),
  }));
}

interface Anchor {
  /** The memory that keys have now, and the hit ratio that it gave. */
  room: number;
  ratio: number;
  /** The share of reads that missed on keys pushed out before the recording, at most. */
  earlierLosses: number;
  /** The share of reads that more memory could win, at most: each such miss needs a key pushed out. */
  maxGain: number;
}

/** By the memory that keys have, which is less than the server's. */
function estimator(distances: Distances, { room, ratio, earlierLosses, maxGain }: Anchor) {
  const { sure, open } = bounds(distances);
  const { warm, measuredSize } = measureWarm(distances);
  const firstHits = Math.max(0, ratio - sure(room));
  const most = (size: number) =>
    sure(size) + Math.min(open(size), firstHits + (size > room ? earlierLosses : 0));
  const measured: Curve = (size) => clamp(warm(size), sure(size), most(size));

  const bridge = measuredSize < room ? trend(measured, measuredSize, room, ratio) : measured;
  const known: Curve = (size) =>
    size <= measuredSize ? measured(size) : clamp(bridge(size), sure(size), most(size));
  const knownSize = Math.max(room, measuredSize);
  const beyond = onward(known, knownSize);

  // Redis only approximates LRU, and sizes are estimates, so the model is bent to pass through the truth.
  const modelled = known(room);
  const ceiling = Math.max(ratio, Math.min(1, most(Number.POSITIVE_INFINITY)));
  const anchored = (value: number) => {
    if (value <= modelled) return modelled > 0 ? (value * ratio) / modelled : ratio;
    const gain = (ceiling - ratio) * Math.min(1, (value - modelled) / Math.max(1e-9, ceiling - modelled));
    return ratio + Math.min(maxGain, gain);
  };

  function unanchored(size: number): [low: number, likely: number, high: number] {
    if (size <= measuredSize || size === room) return [known(size), known(size), known(size)];
    if (size < room)
      return [Math.max(sure(size), known(measuredSize)), known(size), Math.min(modelled, most(size))];
    const low = known(knownSize) + sure(size) - sure(knownSize);
    return [low, beyond(size), Math.max(low, most(size))];
  }
  return (size: number): Estimate => {
    if (size <= 0) return { hitRatio: 0, low: 0, high: 0 };
    const [low, likely, high] = unanchored(size);
    return { hitRatio: anchored(clamp(likely, low, high)), low: anchored(low), high: anchored(high) };
  };
}

function serverOutcome(distances: Distances, before: ServerMemory, after: ServerMemory, ratio: number) {
  const { limitBytes, usedBytes, fixedBytes, primaries, policy } = after;
  // The counters may have been reset on the way.
  const pushedOut = after.pushedOut - (after.pushedOut >= before.pushedOut ? before.pushedOut : 0);
  const size = limitBytes ?? usedBytes;
  const filledBytes = pushedOut > 0 ? size : Math.min(size, usedBytes);
  const { reads, filledFirstMisses } = distances;
  const estimate = estimator(distances, {
    room: Math.max(1, filledBytes - fixedBytes),
    ratio,
    // Fills are no bound where first reads were taken for hits on a guess.
    earlierLosses: before.isFull || before.pushedOut > 0 ? Math.max(filledFirstMisses, pushedOut) / reads : 0,
    maxGain: pushedOut / reads,
  });
  const points = sizesAround(size, Math.log2(size / filledBytes) + DOUBLINGS_BELOW, DOUBLINGS_ABOVE).map(
    (each) => ({ size: each, ...estimate(each - fixedBytes) }),
  );
  const { low = 0, high = 0 } = points.at(-1) ?? {};
  let verdict: Sizing["verdict"] = "too-short";
  if (high - ratio < WORTHWHILE_GAIN) verdict = "not-the-limit";
  else if (low - ratio >= WORTHWHILE_GAIN) verdict = "more-helps";
  const hasLimit = limitBytes !== null;
  return {
    verdict,
    points,
    here: { size, hitRatio: ratio, hasLimit, usedBytes, primaries, policy, pushedOut },
  };
}

export function sizingCurve(distances: Distances, before: ServerMemory | null, observed?: Observed): Outcome {
  if (distances.reads < MIN_SIZING_READS) return { verdict: "too-few-reads", here: null, points: [] };
  const { hits = 0, misses = 0, server: after } = observed ?? {};
  if (!before || !after || hits + misses === 0)
    return { verdict: "no-server", here: null, points: filePoints(distances) };
  return serverOutcome(distances, before, after, hits / (hits + misses));
}

/** The curve between its points, and level beyond its ends. */
export function pointAt(points: SizingPoint[], size: number): SizingPoint {
  const after = points.find((point) => point.size >= size) ?? points.at(-1);
  const before = points.findLast((point) => point.size <= size) ?? after;
  if (!before || !after) return { size, hitRatio: 0, low: 0, high: 0 };
  const share = after === before ? 0 : Math.log(size / before.size) / Math.log(after.size / before.size);
  const mix = (field: keyof Estimate) => before[field] + share * (after[field] - before[field]);
  return { size, hitRatio: mix("hitRatio"), low: mix("low"), high: mix("high") };
}
