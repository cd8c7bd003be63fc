import { type Bytes, toBytes } from "@/lib/bytes";
import { MAX_NAME_BYTES } from "@/lib/top-counter";
import type { KeyName } from "@/server/features/insights/commands/access";
import type { Tally } from "./tally";

const KEYS_PER_FAMILY = 3;
const MAX_FAMILIES = 500;

export interface Sighting {
  key: Bytes;
  count: number;
}

/** The keys of each family that showed one kind of trouble most, as evidence. A key's latest count replaces its earlier. */
export class Sightings {
  private readonly byTally = new Map<number, (Sighting & { id: number })[]>();

  /** @param id Tells keys apart without comparing their names. */
  note(tally: Tally, id: number, { data, start, end }: KeyName, count: number): void {
    const list = this.byTally.get(tally.id) ?? [];
    const known = list.find((other) => other.id === id);
    if (known) known.count = Math.max(known.count, count);
    else if (count <= (list[KEYS_PER_FAMILY - 1]?.count ?? 0) || end - start > MAX_NAME_BYTES) return;
    else
      list[Math.min(list.length, KEYS_PER_FAMILY - 1)] = {
        id,
        key: toBytes(data.subarray(start, end)),
        count,
      };
    if (this.byTally.size < MAX_FAMILIES) this.byTally.set(tally.id, list);
    list.sort((a, b) => b.count - a.count);
  }

  of(tallyIds: number[]): Sighting[] {
    return tallyIds
      .flatMap((id) => this.byTally.get(id) ?? [])
      .sort((a, b) => b.count - a.count)
      .slice(0, KEYS_PER_FAMILY)
      .map(({ key, count }) => ({ key, count }));
  }
}
