import { OTHER_FAMILIES } from "@/lib/key-families/key-families";
import { ScopedFamilies, type ScopeOf } from "@/lib/key-families/scoped-families";
import type { EvictionOrder } from "@/lib/lru/eviction-order";
import { hasOrder, ignoresReads, type Policy } from "@/lib/lru/policy";
import type { Fate, ReprobedKey } from "@/lib/lru/probe-round";
import type { NamedProbe } from "@/lib/lru/seeded-stack";
import { LONG_IDLE_SECONDS, type ProbedFamily } from "@/lib/schemas/sizing";
import { sumOf } from "@/lib/sum";

const MAX_FAMILIES = 30;

const noCounts = () => ({
  probedKeys: 0,
  keys: 0,
  bytes: 0,
  longIdleBytes: 0,
  used: 0,
  evicted: 0,
  expired: 0,
});
type Counts = ReturnType<typeof noCounts>;
type Tally = { db?: number; counts: Counts };

function merge(into: Tally, from: Tally): void {
  into.db ??= from.db;
  for (const field of Object.keys(into.counts) as (keyof Counts)[]) into.counts[field] += from.counts[field];
}

/** What the probes found, by key family. */
export class ProbedFamilies {
  private readonly groups = new ScopedFamilies<Tally>({ create: () => ({ counts: noCounts() }), merge });
  private watchedSeconds = 0;

  constructor(
    keys: NamedProbe[],
    private readonly policy: Policy,
    scopeOf: ScopeOf | undefined,
  ) {
    this.groups.scopeOf = scopeOf;
    for (const key of keys) {
      const counts = this.countsOf(key);
      counts.probedKeys++;
      counts.keys += key.weight;
      counts.bytes += key.weight * key.bytes;
      if (key.clock >= LONG_IDLE_SECONDS) counts.longIdleBytes += key.weight * key.bytes;
    }
  }

  addRound(keys: (NamedProbe & ReprobedKey)[], fates: Fate[], order: EvictionOrder): void {
    // Where the clock gives the order of eviction, a key that goes from the newer half was deleted.
    const evictedFrom = hasOrder(this.policy) && this.policy.by !== "ttl" ? order.bytes / 2 : 0;
    for (const [at, key] of keys.entries()) {
      const fate = fates[at];
      if (fate === "used" || fate === "expired") this.countsOf(key)[fate] += key.weight;
      if (fate === "gone" && (order.depths[at] ?? 0) > evictedFrom) this.countsOf(key).evicted += key.weight;
      this.watchedSeconds += key.elapsedMs / 1000 / keys.length;
    }
  }

  /** @param evictedPerSecond The server's own count, which is shared out as the sample's evictions are. */
  list(evictedPerSecond: number): ProbedFamily[] {
    const all = this.groups.snapshot().families.sort((a, b) => b.tally.counts.bytes - a.tally.counts.bytes);
    const kept = all.filter(({ glob }) => glob !== null).slice(0, MAX_FAMILIES);
    const other = { prefix: OTHER_FAMILIES, glob: null, tally: { counts: noCounts() } as Tally };
    for (const family of all) if (!kept.includes(family)) merge(other.tally, family.tally);
    const evicted = sumOf(all, ({ tally }) => tally.counts.evicted);
    const { watchedSeconds, policy } = this;
    const seesReads = !ignoresReads(policy.name);
    const knowsEvictions = watchedSeconds > 0 && (evicted > 0 || evictedPerSecond === 0);
    const rate = (count: number) => (watchedSeconds > 0 ? count / watchedSeconds : null);
    return [...kept, other]
      .filter(({ tally }) => tally.counts.probedKeys > 0)
      .map(({ prefix, glob, tally: { db = 0, counts } }) => ({
        prefix,
        glob,
        db,
        probedKeys: counts.probedKeys,
        keys: Math.round(counts.keys),
        bytes: Math.round(counts.bytes),
        longIdleBytes: seesReads && policy.by !== "frequency" ? Math.round(counts.longIdleBytes) : null,
        usedPerSecond: seesReads ? rate(counts.used) : null,
        evictedPerSecond: knowsEvictions ? evictedPerSecond * (counts.evicted / evicted || 0) : null,
        expiredPerSecond: rate(counts.expired),
      }));
  }

  private countsOf({ db, data, start, end }: NamedProbe): Counts {
    const tally = this.groups.tallyOf(data, start, end);
    tally.db ??= db;
    return tally.counts;
  }
}
