import { setTimeout as sleep } from "node:timers/promises";
import type { Unavailable } from "@/lib/capabilities";
import { HotsetError } from "@/lib/errors";
import type { ScopeOf } from "@/lib/key-families/scoped-families";
import { EvictionOrder } from "@/lib/lru/eviction-order";
import { ignoresReads, type Policy, parsePolicy } from "@/lib/lru/policy";
import { fatesOf, longestRoundMs } from "@/lib/lru/probe-round";
import { ProbedCurve } from "@/lib/lru/probed-curve";
import type { ServerMemory } from "@/lib/lru/redis-memory";
import { type NamedProbe, SeededStack } from "@/lib/lru/seeded-stack";
import type { Observed } from "@/lib/lru/server-curve";
import { MAX_PROBED_KEYS, PROBED_KEYS, type Sizing } from "@/lib/schemas/sizing";
import { sum, sumOf } from "@/lib/sum";
import { abortAfter } from "@/server/features/insights/time-budget";
import { dbSize } from "@/server/redis/count-keys";
import type { Database } from "@/server/redis/database";
import { KeyProbes } from "./key-probes";
import { ProbedFamilies } from "./probed-families";

const NEEDED = ["SCAN", "OBJECT IDLETIME", "PTTL", "MEMORY USAGE"] as const;
/** The time that each pass over the sample may take. The job runner waits for the one after a stop. */
const BUDGET_MS = 8000;
const LAST_BUDGET_MS = 2500;
const MIN_ROUND_KEYS = 2000;
/** Databases share a sample by their number of keys, but a small one may hold large keys. */
const MIN_DATABASE_SHARE = 0.005;

export interface ProbingOptions {
  databases: Database[];
  unavailable: Unavailable;
  paced: boolean;
  scopeOf: ScopeOf | undefined;
  /** The recording's clock. */
  clockMs(): number;
  /** The applications' look-ups so far, by the server's counters. */
  countReads(): Promise<number | undefined>;
}

/** At least 1, also where DBSIZE is refused. */
const sizeOf = async (database: Database) =>
  1 + sumOf(await Promise.all((await database.primaries()).map(dbSize)), (size) => size ?? 0);

/**
 * Learns from the stored keys what a recording is too short to see. With MONITOR, one sample seeds the model.
 * Without it, each sample is probed twice, and those rounds give the curve.
 */
export class Probing {
  private readonly policy: Policy;
  private readonly curve = new ProbedCurve();
  private readonly totals = { keys: 0, storedKeys: 0, lookUps: 0 };
  private problem: string | null = null;
  private sample: KeyProbes | undefined;
  /** The count of reads at which the sample was drawn. */
  private drawnAtReads = 0;
  private families: ProbedFamilies | undefined;
  private watched: { before: ServerMemory; fromMs: number; toMs?: number; hasRound: boolean } | undefined;

  private constructor(
    private readonly memory: ServerMemory,
    private readonly options: ProbingOptions,
  ) {
    this.policy = parsePolicy(memory.policy);
  }

  /** Takes the first sample. Do that before MONITOR, whose copy of each probe would count against maxmemory. */
  static async start(memory: ServerMemory, options: ProbingOptions, signal: AbortSignal): Promise<Probing> {
    const probing = new Probing(memory, options);
    const { policy, totals } = probing;
    probing.problem = NEEDED.map((command) => options.unavailable[command]).find(Boolean) ?? null;
    if (!probing.problem) await probing.draw(PROBED_KEYS, signal);
    const keys = probing.sample?.keys;
    if (!keys) return probing;
    totals.keys = keys.length;
    totals.storedKeys = Math.round(sumOf(keys, ({ weight }) => weight));
    probing.families = new ProbedFamilies(keys, policy, options.scopeOf);
    if (ignoresReads(policy.name))
      probing.problem = `Under ${policy.name}, a key's idle time counts from its last write, so it does not show which keys are read.`;
    return probing;
  }

  /** The probed keys, where their clocks are the times since their last use. `takeSeeds` lets go of them. */
  get idleKeys(): NamedProbe[] {
    return this.problem || this.policy.by === "frequency" ? [] : (this.sample?.keys ?? []);
  }

  /** For a recording with MONITOR, which has no further use for the sample. */
  takeSeeds(): SeededStack | null {
    const { sample, policy, memory } = this;
    this.sample = undefined;
    if (!sample || this.problem) return null;
    return new SeededStack(
      sample.keys,
      new EvictionOrder(sample.keys, policy, memory),
      policy.by !== "frequency",
    );
  }

  /** Probes in rounds until `signal` aborts, and then ends the round in hand. */
  async watch(
    durationMs: () => number,
    memoryNow: () => ServerMemory | null | undefined,
    signal: AbortSignal,
  ) {
    const { policy, options } = this;
    const fromMs = options.clockMs();
    const watched: Probing["watched"] = { before: memoryNow() ?? this.memory, fromMs, hasRound: false };
    this.watched = watched;
    const end = () => {
      watched.toMs = options.clockMs();
    };
    signal.addEventListener("abort", end);
    for (let spareKeys = MAX_PROBED_KEYS; this.sample; ) {
      const { sample } = this;
      const memory = memoryNow() ?? this.memory;
      const roundMs = longestRoundMs(sample.keys, new EvictionOrder(sample.keys, policy, memory), policy);
      const leftMs = () => fromMs + durationMs() - options.clockMs();
      // A short last round would cost as many look-ups as a long one.
      const waitMs = leftMs() < 1.5 * roundMs ? leftMs() + BUDGET_MS : roundMs;
      await sleep(waitMs, undefined, { signal }).catch(() => {});
      this.sample = undefined;
      await this.excusing(async () => {
        const budget = abortAfter(signal.aborted ? LAST_BUDGET_MS : BUDGET_MS);
        const [keys, atReads] = await this.counting(() => sample.askAgain(budget));
        const reads = atReads - this.drawnAtReads;
        const [fates, order] = [fatesOf(keys, policy), new EvictionOrder(keys, policy, memory)];
        this.families?.addRound(keys, fates, order);
        if (keys.length > 0 && reads > 0 && !ignoresReads(policy.name))
          this.curve.addRound(keys, fates, order, policy, reads);
      });
      watched.hasRound = true;
      spareKeys -= sample.keys.length;
      if (signal.aborted || spareKeys < MIN_ROUND_KEYS) return;
      const count = Math.max(MIN_ROUND_KEYS, spareKeys / Math.max(1, leftMs() / roundMs));
      await this.draw(Math.min(PROBED_KEYS, count), signal);
    }
  }

  /** Adds the probes to a recording's curve, or without one draws its own. Null until the first round is over. */
  result(recorded: Sizing | undefined, observed: Observed | undefined): Sizing | null {
    const { watched, totals, problem, policy } = this;
    const describe = (evictedPerSecond: number) => ({
      ...totals,
      withMonitor: recorded !== undefined,
      problem,
      families: this.families?.list(evictedPerSecond) ?? [],
    });
    if (recorded) return { ...recorded, probes: describe(0) };
    if (!observed || !watched || !(watched.hasRound || problem)) return null;
    const durationMs = Math.max(1, (watched.toMs ?? this.options.clockMs()) - watched.fromMs);
    const evicted =
      policy.by === "none" ? 0 : Math.max(0, observed.server.pushedOut - watched.before.pushedOut);
    return {
      ...this.curve.result(watched.before, observed, durationMs),
      distinctKeys: totals.storedKeys,
      sampleRate: totals.keys / totals.storedKeys || 1,
      probes: describe((1000 * evicted) / durationMs),
    };
  }

  private async draw(count: number, signal: AbortSignal): Promise<void> {
    const { databases, paced, clockMs } = this.options;
    const sample = new KeyProbes({
      clock: this.policy.by === "frequency" ? "OBJECT FREQ" : "OBJECT IDLETIME",
      paced,
      clockMs,
      onLookUps: (lookUps) => {
        this.totals.lookUps += lookUps;
      },
    });
    const drawAll = async () => {
      const sizes = await Promise.all(databases.map(sizeOf));
      for (const [at, database] of databases.entries()) {
        const share = Math.max(MIN_DATABASE_SHARE, (sizes[at] ?? 0) / sum(sizes));
        const budgetMs = Math.max(LAST_BUDGET_MS, share * BUDGET_MS);
        await sample.draw(database, Math.ceil(share * count), budgetMs, abortAfter(budgetMs, signal));
      }
    };
    await this.excusing(async () => {
      [, this.drawnAtReads] = await this.counting(drawAll);
      this.sample = sample;
    }, signal);
  }

  /** Also gives the count of reads halfway through a pass, or NaN. Traffic comes in bursts, so time would not do. */
  private async counting<T>(pass: () => Promise<T>): Promise<[T, number]> {
    const before = (await this.options.countReads()) ?? Number.NaN;
    const result = await pass();
    return [result, (before + ((await this.options.countReads()) ?? Number.NaN)) / 2];
  }

  /** A probe that fails costs the curve, and not the recording. */
  private async excusing(work: () => Promise<void>, signal?: AbortSignal): Promise<void> {
    try {
      await work();
    } catch (error) {
      if (!(error instanceof HotsetError)) throw error;
      if (!signal?.aborted) this.problem ??= error.message;
    }
  }
}
