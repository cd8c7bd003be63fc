import type { EvictionOrder, ProbedKey } from "./eviction-order";
import { KeySample, NOT_SAMPLED } from "./key-sample";

const BANDS = 64;

export interface NamedProbe extends ProbedKey {
  db: number;
  /** Its name is a part of `data`. A buffer for each would double the memory of a sample. */
  data: Buffer;
  start: number;
  end: number;
  /** When it was probed, on the recording's clock. */
  atMs: number;
}

/**
 * The part of the LRU stack that was there before a recording, known from a sample of the stored keys. It
 * gives a key's first read a depth: its place when it was probed, plus all that has gone above it since.
 */
export class SeededStack {
  private readonly numbers: KeySample;
  /** By a key's number, its place in the sample plus one; 0 once it has left this part of the stack. */
  private readonly places: Int32Array;
  private readonly dbs: Int32Array;
  private readonly weights: Float32Array;
  /** The numbers of keys with a TTL, with the time that each ends, latest first. */
  private readonly expiring: Int32Array;
  private readonly deadlinesMs: Float64Array;
  private stillExpiring: number;
  /** The memory that has left each band of depths. */
  private readonly left = new Float64Array(BANDS);
  private leftBytes = 0;

  constructor(
    keys: NamedProbe[],
    readonly order: EvictionOrder,
    /** False under LFU, where other keys' reads do not push a key down. */
    private readonly sinks: boolean,
  ) {
    this.numbers = new KeySample(Math.max(1, keys.length), () => {});
    this.places = new Int32Array(keys.length);
    this.dbs = new Int32Array(keys.length);
    this.weights = Float32Array.from(keys, ({ weight }) => weight);
    this.deadlinesMs = new Float64Array(keys.length).fill(Number.POSITIVE_INFINITY);
    for (const [at, { db, data, start, end, atMs, ttlMs }] of keys.entries()) {
      const key = this.numbers.find(db, data, start, end);
      this.places[key] = at + 1;
      this.dbs[key] = db;
      this.deadlinesMs[key] = atMs + ttlMs;
    }
    const deadlineOf = (key: number) => this.deadlinesMs[key] ?? 0;
    this.expiring = Int32Array.from(keys.keys())
      .filter((key) => Number.isFinite(deadlineOf(key)))
      .sort((a, b) => deadlineOf(b) - deadlineOf(a));
    this.stillExpiring = this.expiring.length;
  }

  /** The memory of the keys that the recording has not touched. */
  get untouchedBytes(): number {
    return Math.max(0, this.order.bytes - this.leftBytes);
  }

  advance(nowMs: number): void {
    for (; this.stillExpiring > 0; this.stillExpiring--) {
      const key = this.expiring[this.stillExpiring - 1] ?? 0;
      if ((this.deadlinesMs[key] ?? 0) > nowMs) return;
      this.remove(key);
    }
  }

  /** Takes a key out, as it is touched for the first time. Gives its place in the sample, or NOT_SAMPLED. */
  take(db: number, data: Uint8Array, start: number, end: number): number {
    const key = this.numbers.find(db, data, start, end, false);
    return key === NOT_SAMPLED ? key : this.remove(key);
  }

  /** FLUSHDB, or without a database FLUSHALL. */
  flush(db?: number): void {
    for (const [key, each] of this.dbs.entries()) if (db === undefined || each === db) this.remove(key);
  }

  weightOf(place: number): number {
    return this.weights[place] ?? 0;
  }

  /** @param touchedBytes The memory of the keys that the recording has touched, which lie above all of these. */
  depthOf(place: number, touchedBytes: number): number {
    const depth = this.order.depths[place] ?? 0;
    if (!this.sinks || depth === 0) return depth;
    let leftAbove = 0;
    const band = (BANDS * depth) / this.order.bytes;
    for (let at = 0; at < band; at++) leftAbove += Math.min(1, band - at) * (this.left[at] ?? 0);
    return Math.max(depth, depth + touchedBytes - leftAbove);
  }

  private remove(key: number): number {
    const place = (this.places[key] ?? 0) - 1;
    if (place < 0) return NOT_SAMPLED;
    this.places[key] = 0;
    const { depths, memories, bytes } = this.order;
    const band = Math.min(BANDS - 1, Math.floor((BANDS * (depths[place] ?? 0)) / bytes) || 0);
    this.left[band] = (this.left[band] ?? 0) + (memories[place] ?? 0);
    this.leftBytes += memories[place] ?? 0;
    return place;
  }
}
