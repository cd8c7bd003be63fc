import { type KeyFamily, OTHER_FAMILIES } from "@/lib/key-families/key-families";
import { ScopedFamilies, type ScopeOf } from "@/lib/key-families/scoped-families";
import { sumOf } from "@/lib/sum";
import type { KeyName } from "@/server/features/insights/commands/access";
import { STEPS, Tally } from "./tally";

/** Each takes about 3 KB. Keys that would need another share the overflow's. */
const MAX_TALLIES = 6000;
/** The keys of further databases go to the overflow. */
const MAX_DATABASES = 64;
const FIRST_STEP_MS = 125;

export interface Family extends KeyFamily {
  tags?: string[];
  tally: Tally;
  /** The ids of the tallies that were summed. */
  ids: number[];
}

/**
 * Tallies by database and key family. Families merge as they learn, so a family holds a list of tallies that
 * are summed only for a report. A key can therefore keep its tally, and is sorted into a family just once.
 */
export class Families {
  stepMs = FIRST_STEP_MS;
  /** Set it before the first name. */
  scopeOf: ScopeOf | undefined;
  private readonly overflow = new Tally(0, 0);
  private readonly tallies = [this.overflow];
  private readonly byDb = new Map<number, ScopedFamilies<Tally[]>>();

  tallyOf({ db, data, start, end }: KeyName): Tally {
    const family = (this.byDb.get(db) ?? this.addDb(db))?.tallyOf(data, start, end);
    if (family?.length === 0 && this.tallies.length < MAX_TALLIES) {
      const tally = new Tally(this.tallies.length, db);
      this.tallies.push(tally);
      family.push(tally);
    }
    return family?.[0] ?? this.overflow;
  }

  /** The step of the timeline for a time since the counting began. */
  stepAt(elapsedMs: number): number {
    while (elapsedMs >= STEPS * this.stepMs) {
      this.stepMs *= 2;
      for (const tally of this.tallies) tally.doubleStep();
    }
    return Math.max(0, Math.floor(elapsedMs / this.stepMs));
  }

  /** The reads so far that missed, or may have. */
  possibleMisses(): number {
    return sumOf(this.tallies, ({ counts }) => counts.misses + counts.unknown);
  }

  /** The busiest `limit` families, then one for all the rest. */
  list(limit: number): Family[] {
    const weight = (tallies: Tally[]) =>
      sumOf(tallies, ({ counts }) => counts.reads + counts.writes + counts.heldKeys / 100);
    const all = [...this.byDb.values()]
      .flatMap((families) => families.snapshot().families)
      .map((family) => ({ ...family, weight: weight(family.tally) }))
      .sort((a, b) => b.weight - a.weight);
    const kept = new Set(all.filter(({ glob, tally }) => glob !== null && tally.length > 0).slice(0, limit));
    const rest = [this.overflow, ...all.flatMap((family) => (kept.has(family) ? [] : family.tally))];
    const overflow = { prefix: OTHER_FAMILIES, glob: null, tags: [], tally: rest };
    return [...kept, overflow].map(({ prefix, glob, tags, tally }) => ({
      prefix,
      glob,
      ...(tags?.length ? { tags: [...tags] } : {}),
      tally: Tally.sum(tally),
      ids: tally.map(({ id }) => id),
    }));
  }

  private addDb(db: number): ScopedFamilies<Tally[]> | undefined {
    if (this.byDb.size >= MAX_DATABASES) return undefined;
    const families = new ScopedFamilies<Tally[]>({
      create: () => [],
      merge: (into, from) => into.push(...from),
    });
    families.scopeOf = this.scopeOf;
    this.byDb.set(db, families);
    return families;
  }
}
