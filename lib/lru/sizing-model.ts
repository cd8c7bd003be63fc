import { EXACT_KEYS, MIN_SIZING_READS, type Sizing } from "@/lib/schemas/sizing";
import { Distances, type MissKind } from "./distances";
import { KeySample, NOT_SAMPLED } from "./key-sample";
import { Lifetimes, NEVER } from "./lifetimes";
import { RecencyStack } from "./recency-stack";
import { BUCKET_BYTES, type ServerMemory, TTL_BYTES } from "./redis-memory";
import { Reuses } from "./reuses";
import type { SeededStack } from "./seeded-stack";
import { type Observed, serverCurve } from "./server-curve";
import { filePoints } from "./sizing-curve";

/** Until the server or a write has told of any size. */
const FALLBACK_KEY_BYTES = 256;

/** How deep the stack is known is noted once in this many reads. */
const WATCHED_READS = 16;

const UNSEEN = 0;
/** Its first read missed, and nothing has written it since. */
const UNWRITTEN = 1;
const EXPIRED = 2;
const DELETED = 3;
const HELD = 4;
/** Held by a larger cache only, so the application is about to write it again. */
const REFILLING = 5;
const MISS_KINDS: MissKind[] = ["firstTime", "unwritten", "expired", "deleted"];

export interface SizingOptions {
  /** In keys, every key weighs 1. */
  unit?: Sizing["unit"];
  /** As the recording begins. */
  server?: ServerMemory | null;
  /** The keys that the server held then. */
  seeds?: SeededStack | null;
  /** The sizes that `hitsAt` will be asked for. */
  marks?: number[];
  maxKeys?: number;
}

/**
 * Follows the traffic of all primaries, and tells the hit ratio at other sizes. Name a key, then say what
 * happened to it; no event allocates.
 *
 *     model.key(atMs, db, name).read(wasThere);                                         // GET
 *     model.key(atMs, db, name).write(stringKeyBytes(7, 900)).expireAt(atMs + 60_000);  // SET … EX 60
 *
 * `bytes` is a key's whole size, as MEMORY USAGE gives it. With 0 it keeps its size, or takes the average.
 * Evictions are not events: they are what the model works out.
 */
export class SizingModel {
  private readonly distances: Distances;
  private readonly sample: KeySample;
  private readonly stack: RecencyStack;
  private readonly states: Uint8Array;
  private readonly dbs: Int32Array;
  private readonly lifetimes: Lifetimes;
  private readonly unit: Sizing["unit"];
  private readonly server: ServerMemory | null;
  private readonly roomBytes: number;
  private readonly sized = { keys: 0, bytes: 0 };
  private readonly reuses = new Reuses();
  private readonly seeds: SeededStack | null;
  private current = NOT_SAMPLED;
  /** The current key's place among the seeds, if this is the first that is heard of it. */
  private seed = NOT_SAMPLED;
  private startMs: number | undefined;
  private nowMs = 0;

  constructor({
    unit = "bytes",
    server = null,
    seeds = null,
    marks = [],
    maxKeys = EXACT_KEYS,
  }: SizingOptions = {}) {
    this.unit = unit;
    this.server = server;
    this.seeds = seeds;
    this.roomBytes = server?.limitBytes ? server.limitBytes - server.fixedBytes : Number.POSITIVE_INFINITY;
    if (server?.keys) this.sized = { keys: server.keys, bytes: server.usedBytes - server.fixedBytes };
    this.distances = new Distances(marks);
    this.stack = new RecencyStack(maxKeys);
    this.states = new Uint8Array(maxKeys);
    this.dbs = new Int32Array(maxKeys);
    this.lifetimes = new Lifetimes(maxKeys);
    this.sample = new KeySample(maxKeys, (dropped, keptShare) => {
      for (const key of dropped) {
        this.states[key] = UNSEEN;
        this.lifetimes.clear(key);
      }
      this.stack.thin(dropped, keptShare);
    });
  }

  key(atMs: number, db: number, data: Uint8Array, start = 0, end = data.length): this {
    if (atMs > this.nowMs) this.advance(atMs);
    this.current = this.sample.find(db, data, start, end);
    if (this.current !== NOT_SAMPLED) this.dbs[this.current] = db;
    const mayBeNew = this.current === NOT_SAMPLED || this.states[this.current] === UNSEEN;
    this.seed = mayBeNew && this.seeds ? this.seeds.take(db, data, start, end) : NOT_SAMPLED;
    return this;
  }

  /** Whether a cache without a limit would have the key. */
  get isHeld(): boolean {
    return this.holds(this.current);
  }

  /** @param isThere Whether Redis has the key, as far as is known. It matters for keys that the model lacks. */
  read(isThere = true, bytes = 0): this {
    const { current: key, distances, stack, states, reuses, seeds, seed } = this;
    const scale = 1 / this.sample.rate;
    if (distances.reads++ % WATCHED_READS === 0 && this.server) {
      const knownBytes = stack.depth * scale + (seeds?.untouchedBytes ?? 0);
      reuses.watch(knownBytes, WATCHED_READS, Math.max(scale, seeds?.order.meanWeight ?? 1));
    }
    if (seeds && seed !== NOT_SAMPLED)
      reuses.add(seeds.depthOf(seed, stack.depth * scale), seeds.weightOf(seed));
    if (key === NOT_SAMPLED) return this;
    const state = states[key] ?? UNSEEN;
    if (state < HELD) {
      distances.addMiss(MISS_KINDS[state] ?? "firstTime", stack.depth * scale, scale);
      if (isThere) this.use(key, bytes);
      else if (state === UNSEEN) states[key] = UNWRITTEN;
      return this;
    }
    const distance = stack.weightAbove(key) * scale + stack.weightOf(key);
    const wasEvicted = distance > this.roomBytes;
    if (this.lifetimes.missesAnyway(key, this.nowMs, wasEvicted))
      distances.addMiss("expired", stack.depth * scale, scale);
    else {
      distances.addRepeat(distance, stack.depth * scale, scale);
      if (this.server) reuses.add(distance, scale);
    }
    this.use(key, bytes);
    states[key] = wasEvicted ? REFILLING : HELD;
    return this;
  }

  /** Keeps the key's TTL, as HSET does. For a plain SET, follow it with `expireAt(Infinity)`. */
  write(bytes = 0): this {
    if (this.current !== NOT_SAMPLED) this.use(this.current, bytes);
    return this;
  }

  /** Has no effect on a key that the model lacks. */
  expireAt(deadlineMs: number): this {
    const key = this.current;
    if (!this.holds(key)) return this;
    if (deadlineMs <= this.nowMs) {
      this.drop(key, EXPIRED);
      return this;
    }
    const ttlsGained = Number(deadlineMs < NEVER) - Number(this.lifetimes.hasTtl(key));
    this.lifetimes.set(key, this.nowMs, deadlineMs, this.states[key] === REFILLING);
    this.states[key] = HELD;
    if (ttlsGained !== 0 && this.unit === "bytes")
      this.stack.moveToTop(key, this.stack.weightOf(key) + ttlsGained * TTL_BYTES);
    return this;
  }

  delete(): void {
    if (this.current !== NOT_SAMPLED) this.drop(this.current, DELETED);
  }

  /** FLUSHDB, or without a database FLUSHALL. */
  flush(db?: number): void {
    this.seeds?.flush(db);
    for (let key = 0; key < this.sample.numbersGiven; key++) {
      if (this.holds(key) && (db === undefined || this.dbs[key] === db)) this.drop(key, DELETED);
    }
  }

  /** The hits of an LRU cache that starts empty, at sizes that were given as `marks`. */
  hitsAt(sizes: number[]): number[] {
    const hits = this.distances.hits();
    return sizes.map((size) => Math.round(hits[this.distances.bucketOf(size)] ?? 0));
  }

  /** The powers of two up to the size that holds every key; they need no marks. */
  usualSizes(): number[] {
    return Array.from({ length: Math.ceil(Math.log2(this.distances.deepest)) + 1 }, (_, power) => 2 ** power);
  }

  /** Without `observed`, the curve is of a cache that starts empty. */
  result(observed?: Observed): Sizing {
    const { distances, sample, unit } = this;
    const { reads, misses } = distances;
    const missed = Object.values(misses).reduce((sum, count) => sum + count);
    // A sample can make the misses come out as more than all reads.
    const count = (kind: MissKind) => Math.floor(misses[kind] * (missed > reads ? reads / missed : 1));
    return {
      unit,
      reads,
      distinctKeys: Math.round(sample.size / sample.rate),
      sampleRate: sample.rate,
      readKinds: {
        repeated: MISS_KINDS.reduce((left, kind) => left - count(kind), reads),
        firstTime: count("firstTime"),
        expired: count("expired"),
        deleted: count("deleted"),
        unwritten: count("unwritten"),
      },
      ...this.curve(observed),
    };
  }

  private curve(observed?: Observed): Pick<Sizing, "verdict" | "here" | "points"> {
    const { distances, reuses, server } = this;
    if (distances.reads < MIN_SIZING_READS) return { verdict: "too-few-reads", here: null, points: [] };
    if (!server || !observed || observed.hits + observed.misses === 0)
      return { verdict: "no-server", here: null, points: filePoints(distances) };
    const durationMs = Math.max(1, this.nowMs - (this.startMs ?? 0));
    const order = this.seeds?.order ?? null;
    return serverCurve(
      { reuses, order, durationMs, ownReads: distances.reads, blindBytes: 0 },
      server,
      observed,
    );
  }

  private holds(key: number): boolean {
    return key !== NOT_SAMPLED && (this.states[key] ?? UNSEEN) >= HELD;
  }

  private use(key: number, bytes: number): void {
    if (!this.holds(key)) {
      this.states[key] = HELD;
      this.lifetimes.clear(key);
    }
    this.stack.moveToTop(key, this.unit === "keys" ? 1 : this.weigh(key, bytes));
  }

  private weigh(key: number, bytes: number): number {
    const { sized } = this;
    const before = this.stack.weightOf(key);
    if (bytes <= 0) {
      const average = sized.keys > 0 ? Math.ceil(sized.bytes / sized.keys) : FALLBACK_KEY_BYTES;
      return before || Math.max(BUCKET_BYTES, average);
    }
    const weight = Math.ceil(bytes) + BUCKET_BYTES + (this.lifetimes.hasTtl(key) ? TTL_BYTES : 0);
    if (weight !== before) {
      sized.keys++;
      sized.bytes += weight;
    }
    return weight;
  }

  private drop(key: number, state: number): void {
    this.stack.remove(key);
    this.lifetimes.clear(key);
    this.states[key] = state;
  }

  private advance(nowMs: number): void {
    this.startMs ??= nowMs;
    this.nowMs = nowMs;
    this.seeds?.advance(nowMs);
    for (let key = this.lifetimes.nextExpired(nowMs); key >= 0; key = this.lifetimes.nextExpired(nowMs))
      this.drop(key, EXPIRED);
  }
}
