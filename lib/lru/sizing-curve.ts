import type { Sizing, SizingPoint } from "@/lib/schemas/sizing";
import type { Distances } from "./distances";
import type { Gain } from "./larger-cache";

const POINTS_PER_DOUBLING = 8;
/** A file's curve spans this many, up to the size that holds every key. */
const FILE_DOUBLINGS = 11;
/** A gain of less than one point is not worth buying memory for. */
export const WORTHWHILE_GAIN = 0.01;

export function sizesAround(centre: number, doublingsBelow: number, doublingsAbove: number): number[] {
  const below = Math.ceil(doublingsBelow * POINTS_PER_DOUBLING);
  const sizes = Array.from({ length: below + doublingsAbove * POINTS_PER_DOUBLING + 1 }, (_, step) =>
    Math.round(centre * 2 ** ((step - below) / POINTS_PER_DOUBLING)),
  );
  return [...new Set(sizes)].filter((size) => size > 0);
}

/** The curve of a cache that starts empty. The band adds the first-time reads that a warm one might have hit. */
export function filePoints(distances: Distances): SizingPoint[] {
  const hits = distances.hits();
  let firstReads = 0;
  const open = distances.firstByDepth.map((count) => {
    firstReads += count;
    return firstReads;
  });
  // From a power of two, so that the points fall on the histogram's own sizes.
  const largest = 2 ** Math.ceil(Math.log2(distances.deepest));
  return sizesAround(largest, FILE_DOUBLINGS, 0).map((size) => {
    const [sure = 0, maybe = 0] = [hits, open].map(
      (counts) => (counts[distances.bucketOf(size)] ?? 0) / distances.reads,
    );
    return { size, hitRatio: sure, low: sure, high: Math.min(1, sure + maybe) };
  });
}

/** The curve between its points, and level beyond its ends. */
export function pointAt(points: SizingPoint[], size: number): SizingPoint {
  const after = points.find((point) => point.size >= size) ?? points.at(-1);
  const before = points.findLast((point) => point.size <= size) ?? after;
  if (!before || !after) return { size, hitRatio: 0, low: 0, high: 0 };
  const share = after === before ? 0 : Math.log(size / before.size) / Math.log(after.size / before.size);
  const mix = (field: "hitRatio" | "low" | "high") => before[field] + share * (after[field] - before[field]);
  return { size, hitRatio: mix("hitRatio"), low: mix("low"), high: mix("high") };
}

/** The change in the hit ratio at a multiple of the present memory. Null where the curve does not tell. */
export function changeAt({ here, points }: Sizing, factor: number): Gain | null {
  const size = Math.round(factor * (here?.size ?? 0));
  if (!here || size < (points[0]?.size ?? Number.POSITIVE_INFINITY) || size > (points.at(-1)?.size ?? 0))
    return null;
  const { low, hitRatio, high } = pointAt(points, size);
  return { low: low - here.hitRatio, likely: hitRatio - here.hitRatio, high: high - here.hitRatio };
}

/** What twice the memory would add to the hit ratio, as shares of all the server's reads. Null where unknown. */
export const gainAtTwice = (sizing: Sizing | null): Gain | null => sizing && changeAt(sizing, 2);

/** For a live server whose present size gave this hit ratio. */
export function verdictOf(points: SizingPoint[], size: number, ratio: number): Sizing["verdict"] {
  const [twice, most] = [pointAt(points, 2 * size), points.at(-1)];
  if ((most?.low ?? 0) - ratio >= 2 * WORTHWHILE_GAIN) return "more-helps";
  if (!most || most.size < 2 * size) return "unknown";
  if (twice.hitRatio - ratio >= 2 * WORTHWHILE_GAIN) return "more-helps";
  if (twice.hitRatio - ratio >= WORTHWHILE_GAIN) return twice.low > ratio ? "more-helps" : "too-short";
  return twice.high - ratio < 3 * WORTHWHILE_GAIN ? "not-the-limit" : "too-short";
}
