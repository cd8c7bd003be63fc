import { type KeyFamily, OTHER_FAMILIES } from "@/lib/key-families/key-families";
import { ScopedFamilies } from "@/lib/key-families/scoped-families";
import { sumOf } from "@/lib/sum";
import type { KeyName } from "@/server/features/insights/key-states/listing";
import { STEPS, Tally } from "./tally";

/** Each takes about 3 KB. Keys that would need another share the overflow's. */
const MAX_TALLIES = 6000;
const FIRST_STEP_MS = 125;

export interface Family extends KeyFamily {
  tags?: string[];
  tally: Tally;
  /** The ids of the tallies that were summed. */
  ids: number[];
}

/**
 * Tallies by key family. Families merge as they learn, so a family holds a list of tallies that are
 * summed only for a report. A key can therefore keep its tally, and is sorted into a group just once.
 */
export class Families {
  stepMs = FIRST_STEP_MS;
  private readonly overflow = new Tally(0, 0);
  private readonly tallies = [this.overflow];
  readonly groups = new ScopedFamilies<Tally[]>({
    create: () => [],
    merge: (into, from) => into.push(...from),
  });

  tallyOf({ db, data, start, end }: KeyName): Tally {
    const group = this.groups.tallyOf(data, start, end);
    if (group.length === 0 && this.tallies.length < MAX_TALLIES) {
      const tally = new Tally(this.tallies.length, db);
      this.tallies.push(tally);
      group.push(tally);
    }
    return group[0] ?? this.overflow;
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
      tallies.reduce((sum, { counts }) => sum + counts.reads + counts.writes + counts.heldKeys / 100, 0);
    const all = this.groups
      .snapshot()
      .families.map((group) => ({ ...group, weight: weight(group.tally) }))
      .sort((a, b) => b.weight - a.weight);
    const kept = new Set(all.filter(({ glob }) => glob !== null).slice(0, limit));
    const rest = [this.overflow, ...all.flatMap((group) => (kept.has(group) ? [] : group.tally))];
    const overflow = { prefix: OTHER_FAMILIES, glob: null, tags: [], tally: rest };
    return [...kept, overflow].map(({ prefix, glob, tags, tally }) => ({
      prefix,
      glob,
      ...(tags?.length ? { tags: [...tags] } : {}),
      tally: Tally.sum(tally),
      ids: tally.map(({ id }) => id),
    }));
  }
}
