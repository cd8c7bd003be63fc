import { sumOf } from "@/lib/sum";
import type { Policy } from "./policy";
import { BUCKET_BYTES, type ServerMemory, TTL_BYTES } from "./redis-memory";

/** MEMORY USAGE leaves out some overhead. A larger gap is memory that the sample missed, and may not be freed. */
const MAX_SCALE = 1.15;
const COLD_SHARE = 0.25;
const TTL_QUANTILES = 32;

/** A stored key, as one probe found it. */
export interface ProbedKey {
  /** OBJECT IDLETIME in seconds, or under LFU the counter of OBJECT FREQ. */
  clock: number;
  /** MEMORY USAGE. */
  bytes: number;
  /** The time left, or Infinity. */
  ttlMs: number;
  /** How many stored keys it stands for. */
  weight: number;
}

/** The keys that Redis would evict next, which stand for those that it evicted last. */
export interface ColdKeys {
  meanBytes: number;
  /** Evenly spaced quantiles of the time that they have left, shortest first. */
  ttlsMs: number[];
}

const memoryOf = ({ bytes, ttlMs }: ProbedKey) =>
  bytes + BUCKET_BYTES + (Number.isFinite(ttlMs) ? TTL_BYTES : 0);

/** A sample of the stored keys, from the one that Redis would keep longest to the one that it would evict first. */
export class EvictionOrder {
  /** The memory of the keys that may be evicted. */
  readonly bytes: number;
  /** The rest of the keys' memory: keys without a TTL under a volatile policy, and whatever the sample missed. */
  readonly pinnedBytes: number;
  readonly cold: ColdKeys;
  /** Places in the sample. A key that may not be evicted is left out. */
  readonly order: Int32Array;
  /** For each key of the sample: the memory that it stands for, and that of the keys before it. */
  readonly memories: Float32Array;
  readonly depths: Float32Array;
  readonly meanWeight: number;
  /** The keys that may be evicted, and under a random policy their idle times. */
  readonly keys: number;
  readonly idleSeconds: number[];

  constructor(keys: ProbedKey[], { by, volatileOnly }: Policy, { usedBytes, fixedBytes }: ServerMemory) {
    const roomBytes = usedBytes - fixedBytes;
    const scale = Math.min(MAX_SCALE, roomBytes / sumOf(keys, (key) => key.weight * memoryOf(key)));
    const coldness = Float64Array.from(keys, ({ clock }) => (by === "frequency" ? -clock : clock));
    // The sort is stable, so keys with the same clock stay in the sample's random order.
    this.order = Int32Array.from(keys.keys())
      .filter((at) => !volatileOnly || Number.isFinite(keys[at]?.ttlMs))
      .sort((a, b) => (coldness[a] ?? 0) - (coldness[b] ?? 0));
    this.memories = Float32Array.from(keys, (key) => scale * key.weight * memoryOf(key));
    this.depths = new Float32Array(keys.length);
    let depth = 0;
    for (const at of this.order) {
      depth += this.memories[at] ?? 0;
      this.depths[at] = depth;
    }
    this.bytes = depth;
    this.pinnedBytes = keys.length > 0 ? Math.max(0, roomBytes - depth) : 0;
    this.meanWeight = sumOf(keys, ({ weight }) => weight) / Math.max(1, keys.length);

    this.keys = this.meanWeight * this.order.length;
    this.idleSeconds = by === "random" ? Array.from(this.order, (at) => keys[at]?.clock ?? 0) : [];

    const cold = [...this.order.subarray((1 - COLD_SHARE) * this.order.length)].flatMap(
      (at) => keys[at] ?? [],
    );
    const ttlsMs = Float64Array.from(cold, ({ ttlMs }) => ttlMs).sort();
    this.cold = {
      meanBytes:
        (scale * sumOf(cold, (key) => key.weight * memoryOf(key))) / sumOf(cold, (key) => key.weight),
      ttlsMs: Array.from(
        { length: TTL_QUANTILES },
        (_, at) => ttlsMs[Math.floor(((at + 0.5) * ttlsMs.length) / TTL_QUANTILES)] ?? 0,
      ),
    };
  }
}
