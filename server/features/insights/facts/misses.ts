import { toBytes } from "@/lib/bytes";
import type { Cause, FamilyTraffic } from "@/lib/schemas/traffic";
import { MAX_NAME_BYTES, TopCounter } from "@/lib/top-counter";
import type { KeyState } from "@/server/features/insights/key-states/key-state";
import type { KeyName } from "@/server/features/insights/key-states/listing";
import { bump, causeIndex, type Tally } from "./tally";

const COUNTED_KEYS = 4096;
const KEYS_PER_FAMILY = 5;
/** A counter's group holds a key's tally in its low bits, and its database above them. */
const TALLY_BITS = 13;

/** Enters misses in their family's tally, and keeps the names of the keys that miss most. */
export class Misses {
  private readonly keys = new TopCounter(COUNTED_KEYS);

  add(tally: Tally, cause: Cause, step: number, count: number): void {
    tally.counts.misses += count;
    bump(tally.causes, causeIndex(cause), count);
    bump(tally.missesByStep, step, count);
  }

  addKey(key: KeyState, { db, data, start, end }: KeyName, cause: Cause, step: number, count: number): void {
    this.add(key.tally, cause, step, count);
    if (cause === "neverWritten") key.coldMisses += count;
    this.keys.add(data, start, end, count, (db << TALLY_BITS) | key.tally.id);
  }

  retime(tally: Tally, fromStep: number, toStep: number): void {
    bump(tally.missesByStep, fromStep, -1);
    bump(tally.missesByStep, toStep);
  }

  /** Its misses so far were those of a cold cache, not of a name that nothing writes. */
  written(key: KeyState): void {
    if (key.coldMisses === 0) return;
    bump(key.tally.causes, causeIndex("neverWritten"), -key.coldMisses);
    bump(key.tally.causes, causeIndex("cold"), key.coldMisses);
    key.coldMisses = 0;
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
