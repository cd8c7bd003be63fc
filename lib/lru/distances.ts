import type { Sizing } from "@/lib/schemas/sizing";

const STEPS_PER_DOUBLING = 16;
const DOUBLINGS = 48;

export type MissKind = Exclude<keyof Sizing["readKinds"], "repeated">;

/** The reads of a recording, by the size of cache that each needed. A sampled read counts for several. */
export class Distances {
  /** Every read, sampled or not. */
  reads = 0;
  readonly misses: Record<MissKind, number> = { firstTime: 0, expired: 0, deleted: 0, unwritten: 0 };
  /** Ascending. Bucket `at` of each histogram holds the sizes above `sizes[at - 1]`, up to `sizes[at]`. */
  readonly sizes: Float64Array;
  /** Reads of keys in the stack, by their distance. */
  readonly repeats: Float64Array;
  /** First-time reads, by the stack's depth at the time: no smaller cache could have held what they asked for. */
  readonly firstByDepth: Float64Array;
  private depthBucket = 0;

  /** @param marks Sizes at which hits are to be known exactly. */
  constructor(marks: number[]) {
    const grid = Array.from({ length: DOUBLINGS * STEPS_PER_DOUBLING }, (_, step) =>
      Math.round(2 ** (step / STEPS_PER_DOUBLING)),
    );
    this.sizes = Float64Array.from(new Set([...grid, ...marks])).sort();
    this.repeats = new Float64Array(this.sizes.length);
    this.firstByDepth = new Float64Array(this.sizes.length);
  }

  addRepeat(distance: number, depth: number, count: number): void {
    add(this.repeats, this.bucketOf(distance), count);
    this.deepen(depth);
  }

  addMiss(kind: MissKind, depth: number, count: number): void {
    const bucket = this.deepen(depth);
    this.misses[kind] += count;
    if (kind === "firstTime") add(this.firstByDepth, bucket, count);
  }

  bucketOf(size: number): number {
    let low = 0;
    for (let high = this.sizes.length - 1; low < high; ) {
      const middle = (low + high) >> 1;
      if ((this.sizes[middle] ?? 0) < size) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /**
   * The hits of a cache that starts empty, at each of `sizes`. They are all reads less the misses, which
   * is SHARDS's count correction: what a sample has too many or too few of is reads of the hottest keys.
   */
  hits(): Float64Array {
    const hits = new Float64Array(this.sizes.length);
    let missed = Object.values(this.misses).reduce((sum, count) => sum + count);
    for (let at = hits.length - 1; at >= 0; at--) {
      hits[at] = Math.max(0, this.reads - missed);
      missed += this.repeats[at] ?? 0;
    }
    return hits;
  }

  /** The largest size that the recording has filled. */
  get deepest(): number {
    return this.sizes[this.depthBucket] ?? 0;
  }

  private deepen(depth: number): number {
    if (depth > this.deepest) this.depthBucket = this.bucketOf(depth);
    return this.depthBucket;
  }
}

function add(histogram: Float64Array, bucket: number, count: number): void {
  histogram[bucket] = (histogram[bucket] ?? 0) + count;
}
