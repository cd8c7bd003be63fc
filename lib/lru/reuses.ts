const STEPS_PER_DOUBLING = 64;
const STEPS = 48 * STEPS_PER_DOUBLING;
/** A depth counts as measured when a use there could have been seen for this share of the time. */
const WITNESS_SHARE = 0.3;

const stepOf = (bytes: number) => Math.min(STEPS - 1, STEPS_PER_DOUBLING * Math.log2(Math.max(1, bytes)));

/**
 * Uses of keys by their depth: the memory that a cache needed to still hold the key.
 *
 * A use can be seen only down to the deepest key that is known, which sinks as new keys arrive. So each
 * depth is judged by the time for which it was in sight, as in a Kaplan–Meier estimate.
 */
export class Reuses {
  /** The time watched, counted in reads. */
  watched = 0;
  /** How many uses one that is seen stands for, at most. */
  private weight = 1;
  private readonly counts = new Float64Array(STEPS);
  private readonly squares = new Float64Array(STEPS);
  private readonly watchedByDepth = new Float64Array(STEPS);

  add(depthBytes: number, weight: number): void {
    const step = Math.floor(stepOf(depthBytes));
    this.counts[step] = (this.counts[step] ?? 0) + weight;
    this.squares[step] = (this.squares[step] ?? 0) + weight * weight;
  }

  /** Notes a time for which one use in `weight` was seen, down to this depth. */
  watch(depthBytes: number, time: number, weight: number): void {
    const step = Math.floor(stepOf(depthBytes));
    this.watchedByDepth[step] = (this.watchedByDepth[step] ?? 0) + time;
    this.watched += time;
    this.weight = Math.max(this.weight, weight);
  }

  get measuredBytes(): number {
    let inSight = 0;
    for (let step = STEPS - 1; step > 0; step--) {
      inSight += this.watchedByDepth[step] ?? 0;
      if (inSight > WITNESS_SHARE * this.watched) return 2 ** ((step + 1) / STEPS_PER_DOUBLING);
    }
    return 0;
  }

  /** The uses between two depths for each read, and what one more sighting would add to that. */
  between(fromBytes: number, toBytes: number): { rate: number; grain: number } {
    const [from, to] = [stepOf(fromBytes), stepOf(toBytes)];
    const unit = this.weight / this.watched;
    let [rate, variance, inSight] = [0, 0, this.watched];
    for (let step = 0; step < to; step++) {
      const part = Math.min(to, step + 1) - Math.max(from, step);
      const time = Math.max(inSight, WITNESS_SHARE * this.watched);
      if (part > 0) {
        rate += (part * (this.counts[step] ?? 0)) / time;
        variance += (part * (this.squares[step] ?? 0)) / time ** 2;
      }
      inSight -= this.watchedByDepth[step] ?? 0;
    }
    return { rate, grain: (variance + unit ** 2) / (rate + unit) };
  }
}
