import type { ServerMemory } from "@/lib/lru/redis-memory";
import type { NamedProbe } from "@/lib/lru/seeded-stack";
import { MIN_READS, type Report, readsOf } from "@/lib/schemas/traffic";
import type { WhatIf } from "@/lib/schemas/what-if";
import { sumOf } from "@/lib/sum";
import type { KeyName } from "@/server/features/insights/commands/access";
import type { Effect } from "@/server/features/insights/commands/effects";
import type { Families, Family } from "@/server/features/insights/facts/families";
import { isAbsent, isOverdue, type KeyState } from "@/server/features/insights/key-states/key-state";
import type { RedisNode } from "@/server/redis/node";
import { readNumberSetting } from "@/server/redis/settings";
import { runWorker } from "@/server/runtime/jobs/worker";
import type { Evidence, NamedEvidence } from "./predict";
import type { EvictionSettings } from "./simulated-redis";
import { UseTimer } from "./use-timer";

/** With more of its reads unknown than this, a family that is never filled has no hit ratio to start from. */
const MAX_UNKNOWN_SHARE = 0.2;
/** More would not tell more, and each has to be sorted into its family. */
const MAX_IDLE_KEYS = 20_000;
const MAX_HEAP_MB = 64;

/** Null where the server does not tell. */
async function readEvictionSettings(node: RedisNode): Promise<EvictionSettings | null> {
  const [samples = null, logFactor = null, decayMinutes = null] = await Promise.all(
    ["maxmemory-samples", "lfu-log-factor", "lfu-decay-time"].map((name) => readNumberSetting(node, name)),
  );
  return samples === null || logFactor === null || decayMinutes === null
    ? null
    : { samples, logFactor, decayMinutes };
}

/** Times the uses of keys during a live recording, and predicts from them in a thread of its own. */
export class WhatIfFeed {
  private settings: EvictionSettings | null = null;
  private timer: UseTimer | undefined;
  private isMeasured = false;

  constructor(private readonly families: Families) {}

  /** Nothing is timed before this. `isMeasured` says whether the stored keys were examined. */
  async begin(nodes: RedisNode[], isMeasured: boolean, idleKeys: NamedProbe[]): Promise<void> {
    const primary = nodes.find(({ role }) => role === "primary");
    this.settings = primary ? await readEvictionSettings(primary) : null;
    this.isMeasured = isMeasured;
    this.timer = new UseTimer((name) => this.families.tallyOf(name).id);
    const step = Math.ceil(idleKeys.length / MAX_IDLE_KEYS);
    for (const { db, data, start, end, clock } of idleKeys.filter((_, at) => at % step === 0)) {
      const tally = this.families.tallyOf({ db, data, start, end });
      this.timer.idle(tally.id, 1000 * clock);
    }
  }

  read(name: KeyName, key: KeyState | undefined, nowMs: number): void {
    const isGone = key && (isAbsent(key.presence) || isOverdue(key));
    this.timer?.read(name, key?.tally.id, isGone ? false : key?.presence === "there" || undefined, nowMs);
  }

  write(name: KeyName, key: KeyState | undefined, effect: Effect, nowMs: number): void {
    const isRefused = effect.kind === "set" && effect.condition === "NX" && key?.presence === "there";
    if (!isRefused) this.timer?.write(name, key?.tally.id, effect, nowMs);
  }

  /** Undefined where the report has no cache reads to speak of. */
  async predict(
    report: Report,
    listed: Family[],
    memory: ServerMemory | null,
    signal: AbortSignal,
  ): Promise<WhatIf | undefined> {
    const { timer, settings } = this;
    if (!timer) return undefined;
    const families = listed.flatMap(({ prefix, glob, tally, ids }): NamedEvidence | [] => {
      const row = report.prefixes.find((each) => each.prefix === prefix && each.db === tally.db);
      if (!row) return [];
      const reads = readsOf(row);
      const uses = timer.sum(ids);
      // In a family whose misses are filled, a read of unknown outcome that no fill followed was a hit.
      const misses = Math.min(row.misses + row.unknown, Math.max(row.misses, uses.counts.misses));
      const isKnown = uses.counts.fills > 0 || row.unknown <= MAX_UNKNOWN_SHARE * reads;
      return {
        prefix,
        db: row.db,
        isCache: (row.role?.name ?? "cache") === "cache" && isKnown,
        isRest: glob === null,
        uses,
        reads,
        hitRatio: reads > 0 ? 1 - misses / reads : 0,
        heldKeys: this.isMeasured ? tally.counts.heldKeys : null,
        keyBytes: row.bytes ?? 0,
        expiriesMs: tally.expiriesMs,
        isPersistent: row.isPersistent,
      };
    });
    if (sumOf(families, ({ isCache, reads }) => (isCache ? reads : 0)) < MIN_READS) return undefined;
    const evidence = {
      families,
      memory,
      evicted: report.server?.evicted ?? null,
      settings,
      sampleRate: timer.sampleRate,
    };
    const whatIf = await runWorker<Evidence, WhatIf>("what-if", evidence, { signal, maxHeapMb: MAX_HEAP_MB });
    // Keys outside the key prefix compete for the memory too, and nothing is known of them.
    return report.outsideCommands ? { ...whatIf, policies: null } : whatIf;
  }
}
