import type { Policy } from "@/lib/lru/policy";
import { type Random, randomInt } from "@/lib/random";

export interface EvictionSettings {
  /** maxmemory-samples, lfu-log-factor and lfu-decay-time. */
  samples: number;
  logFactor: number;
  decayMinutes: number;
}

export const DEFAULT_EVICTION: EvictionSettings = { samples: 5, logFactor: 10, decayMinutes: 1 };

const POOL_SIZE = 16;
const FIRST_COUNTER = 5;
const MAX_COUNTER = 255;
const NO_PLACE = -1;

/**
 * A cache of numbered keys that evicts as Redis does: it scores a few random keys, keeps the best candidates in a
 * pool, and evicts the best of those. Its LRU clock ticks once a second, and its LFU clock once a minute.
 */
export class SimulatedRedis {
  evicted = 0;
  usedBytes = 0;
  /** Zero for a key that is not stored. */
  readonly bytes: Float32Array;
  readonly usedAtSeconds: Float64Array;
  readonly expiresAtSeconds: Float64Array;
  private readonly counters: Uint8Array;
  /** The keys that may be evicted, and each one's place in that list. */
  private readonly candidates: number[] = [];
  private readonly places: Int32Array;
  /** Worst candidate first. A score is not brought up to date while its key waits here. */
  private readonly poolKeys = new Int32Array(POOL_SIZE);
  private readonly poolScores = new Float64Array(POOL_SIZE);
  private poolSize = 0;
  private sweptTo = 0;

  constructor(
    keys: number,
    private readonly limitBytes: number,
    private readonly policy: Policy,
    private readonly settings: EvictionSettings,
    private readonly random: Random,
  ) {
    this.bytes = new Float32Array(keys);
    this.usedAtSeconds = new Float64Array(keys);
    this.expiresAtSeconds = new Float64Array(keys);
    this.counters = new Uint8Array(keys);
    this.places = new Int32Array(keys).fill(NO_PLACE);
  }

  has(key: number, now: number): boolean {
    if (this.bytes[key] !== 0 && (this.expiresAtSeconds[key] ?? 0) <= now) this.delete(key);
    return this.bytes[key] !== 0;
  }

  /** Says whether it was a hit. */
  get(key: number, now: number): boolean {
    if (!this.has(key, now)) return false;
    if (this.policy.by === "frequency") {
      const counter = this.counterOf(key, now);
      const odds = Math.max(0, counter - FIRST_COUNTER) * this.settings.logFactor + 1;
      this.counters[key] = counter + Number(counter < MAX_COUNTER && this.random() * odds < 1);
    }
    this.usedAtSeconds[key] = now;
    return true;
  }

  set(key: number, bytes: number, ttlSeconds: number, now: number): void {
    if (!this.get(key, now)) {
      this.expireSome(now);
      while (this.usedBytes + bytes > this.limitBytes) if (!this.evict(now)) return;
      this.bytes[key] = bytes;
      this.usedBytes += this.bytes[key] ?? 0;
      this.counters[key] = FIRST_COUNTER;
      this.usedAtSeconds[key] = now;
      if (!this.policy.volatileOnly || Number.isFinite(ttlSeconds))
        this.places[key] = this.candidates.push(key) - 1;
    }
    this.expiresAtSeconds[key] = now + ttlSeconds;
  }

  delete(key: number): void {
    this.usedBytes -= this.bytes[key] ?? 0;
    this.bytes[key] = 0;
    const place = this.places[key] ?? NO_PLACE;
    if (place === NO_PLACE) return;
    const last = this.candidates.pop() ?? key;
    if (last !== key) this.candidates[place] = last;
    this.places[last] = place;
    this.places[key] = NO_PLACE;
  }

  /** What OBJECT FREQ would give. */
  counterOf(key: number, now: number): number {
    const { decayMinutes } = this.settings;
    const minutes = Math.floor(now / 60) - Math.floor((this.usedAtSeconds[key] ?? 0) / 60);
    return Math.max(
      0,
      (this.counters[key] ?? 0) - (decayMinutes > 0 ? Math.floor(minutes / decayMinutes) : 0),
    );
  }

  /** Like Redis's own expiry cycle, this leaves a few expired keys in memory. */
  private expireSome(now: number): void {
    for (let left = 8; left > 0 && this.candidates.length > 0; left--) {
      if (++this.sweptTo >= this.candidates.length) this.sweptTo = 0;
      this.has(this.candidates[this.sweptTo] ?? 0, now);
    }
  }

  private evict(now: number): boolean {
    const { candidates, policy } = this;
    if (candidates.length === 0 || policy.by === "none") return false;
    const anyKey = () => candidates[randomInt(this.random, candidates.length)] ?? 0;
    let victim = policy.by === "random" ? anyKey() : NO_PLACE;
    while (victim === NO_PLACE) {
      for (let left = this.settings.samples; left > 0; left--) this.offer(anyKey(), now);
      while (victim === NO_PLACE && this.poolSize > 0) {
        const key = this.poolKeys[--this.poolSize] ?? 0;
        if (this.places[key] !== NO_PLACE) victim = key;
      }
    }
    this.delete(victim);
    this.evicted++;
    return true;
  }

  private scoreOf(key: number, now: number): number {
    if (this.policy.by === "frequency") return MAX_COUNTER - this.counterOf(key, now);
    if (this.policy.by === "ttl") return -(this.expiresAtSeconds[key] ?? 0);
    return Math.floor(now) - Math.floor(this.usedAtSeconds[key] ?? 0);
  }

  private offer(key: number, now: number): void {
    const { poolKeys, poolScores } = this;
    const score = this.scoreOf(key, now);
    let at = 0;
    if (this.poolSize < POOL_SIZE) {
      for (at = this.poolSize++; at > 0 && (poolScores[at - 1] ?? 0) >= score; at--) {
        poolKeys[at] = poolKeys[at - 1] ?? 0;
        poolScores[at] = poolScores[at - 1] ?? 0;
      }
    } else {
      if ((poolScores[0] ?? 0) >= score) return;
      for (; at + 1 < POOL_SIZE && (poolScores[at + 1] ?? 0) < score; at++) {
        poolKeys[at] = poolKeys[at + 1] ?? 0;
        poolScores[at] = poolScores[at + 1] ?? 0;
      }
    }
    poolKeys[at] = key;
    poolScores[at] = score;
  }
}
