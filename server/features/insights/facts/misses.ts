import { toBytes } from "@/lib/bytes";
import type { Cause, FamilyTraffic } from "@/lib/schemas/traffic";
import { MAX_NAME_BYTES, TopCounter } from "@/lib/top-counter";
import type { KeyName } from "@/server/features/insights/commands/access";
import type { Verdicts } from "@/server/features/insights/key-states/verdicts";
import type { Families } from "./families";
import { bump, causeIndex, type Tally } from "./tally";

const COUNTED_KEYS = 4096;
const KEYS_PER_FAMILY = 5;
/** A counter's group holds a key's tally in its low bits, and its database above them. */
const TALLY_BITS = 13;

/** Enters the verdicts on reads in their family's tally, and keeps the names of the keys that miss most. */
export class Misses implements Verdicts {
  private readonly keys = new TopCounter(COUNTED_KEYS);

  constructor(private readonly families: Families) {}

  onMisses(tally: Tally, name: KeyName | undefined, cause: Cause, atMs: number, count: number): void {
    tally.counts.misses += count;
    bump(tally.causes, causeIndex(cause), count);
    bump(tally.missesByStep, this.families.stepAt(atMs), count);
    if (name) this.keys.add(name.data, name.start, name.end, count, (name.db << TALLY_BITS) | tally.id);
  }

  onMissMoved(tally: Tally, fromMs: number, toMs: number): void {
    // The later time first, since it may double the steps.
    this.families.stepAt(Math.max(fromMs, toMs));
    bump(tally.missesByStep, this.families.stepAt(fromMs), -1);
    bump(tally.missesByStep, this.families.stepAt(toMs));
  }

  onSettled(tally: Tally, atMs: number): void {
    tally.counts.unknown--;
    bump(tally.unknownByStep, this.families.stepAt(atMs), -1);
  }

  onFirstWrite(tally: Tally, misses: number): void {
    bump(tally.causes, causeIndex("neverWritten"), -misses);
    bump(tally.causes, causeIndex("cold"), misses);
  }

  onGoneHits(tally: Tally, count: number): void {
    tally.counts.goneHits += count;
  }

  onRenamed(tally: Tally): void {
    tally.counts.writes++;
  }

  /** Gives the most missed keys among those of some tallies. */
  ranking(): (tallyIds: number[]) => FamilyTraffic["mostMissed"] {
    const byTally = new Map<number, FamilyTraffic["mostMissed"]>();
    for (const { name, group, count } of this.keys.top(COUNTED_KEYS)) {
      const id = group & (2 ** TALLY_BITS - 1);
      const list = byTally.get(id) ?? [];
      byTally.set(id, list);
      // A name that was cut would link to no key.
      if (list.length < KEYS_PER_FAMILY && count > 0 && name.length < MAX_NAME_BYTES)
        list.push({ key: toBytes(name), db: group >>> TALLY_BITS, misses: count });
    }
    return (ids) =>
      ids
        .flatMap((id) => byTally.get(id) ?? [])
        .sort((a, b) => b.misses - a.misses)
        .slice(0, KEYS_PER_FAMILY);
  }
}
