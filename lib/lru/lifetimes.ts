import { MinHeap } from "./min-heap";

export const NEVER = Number.POSITIVE_INFINITY;
const MAX_LAPSES = 255;

/*
 * When keys expire.
 *
 * A small cache hides expiries: each refill after an eviction renews the TTL, which a larger cache would
 * have let run out. So each key also has the deadline that it would have if it were never evicted. Each
 * time that one lapses, the larger cache has a miss, which cancels one of the hits that it would gain.
 */
export class Lifetimes {
  private readonly deadlines: Float64Array;
  private readonly keptDeadlines: Float64Array;
  private readonly ttlsMs: Float32Array;
  private readonly lapses: Uint8Array;
  /** Each key with a deadline is here, at that time or an earlier one. */
  private readonly queue = new MinHeap();

  constructor(maxKeys: number) {
    // Left as zeros, which cost no memory, until a key is first cleared.
    this.deadlines = new Float64Array(maxKeys);
    this.keptDeadlines = new Float64Array(maxKeys);
    this.ttlsMs = new Float32Array(maxKeys);
    this.lapses = new Uint8Array(maxKeys);
  }

  hasTtl(key: number): boolean {
    return this.deadlines[key] !== NEVER;
  }

  clear(key: number): void {
    this.deadlines[key] = NEVER;
    this.keptDeadlines[key] = NEVER;
    this.lapses[key] = 0;
  }

  set(key: number, nowMs: number, deadlineMs: number, isRefill: boolean): void {
    if (!isRefill || this.keptDeadlines[key] === NEVER) this.keptDeadlines[key] = deadlineMs;
    this.ttlsMs[key] = deadlineMs - nowMs;
    const isEarlier = deadlineMs < (this.deadlines[key] ?? NEVER);
    this.deadlines[key] = deadlineMs;
    if (isEarlier) this.queue.push(deadlineMs, key);
    if (this.queue.size > 2 * this.deadlines.length) this.requeue();
  }

  /** For a read of a live key: whether a cache that never evicts would have missed it too. */
  missesAnyway(key: number, nowMs: number, wasEvicted: boolean): boolean {
    let lapses = this.lapses[key] ?? 0;
    if ((this.keptDeadlines[key] ?? NEVER) <= nowMs) {
      this.keptDeadlines[key] = nowMs + (this.ttlsMs[key] ?? NEVER);
      lapses = Math.min(MAX_LAPSES, lapses + 1);
    }
    const misses = wasEvicted && lapses > 0;
    this.lapses[key] = misses ? lapses - 1 : lapses;
    return misses;
  }

  /** A key whose time is up, or -1. The caller clears it. */
  nextExpired(nowMs: number): number {
    const { queue } = this;
    while (queue.lowest <= nowMs) {
      const key = queue.pop();
      const deadlineMs = this.deadlines[key] ?? NEVER;
      if (deadlineMs <= nowMs) return key;
      if (deadlineMs < NEVER) queue.push(deadlineMs, key);
    }
    return -1;
  }

  /** Keys that were deleted, or given an earlier deadline, have left entries behind. */
  private requeue(): void {
    this.queue.clear();
    this.deadlines.forEach((deadlineMs, key) => {
      if (deadlineMs > 0 && deadlineMs < NEVER) this.queue.push(deadlineMs, key);
    });
  }
}
