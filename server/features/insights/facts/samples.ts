import { seededRandom } from "@/lib/random";
import { sumOf } from "@/lib/sum";
import { type Entry, LONG_AGO_MS } from "@/server/features/insights/key-states/entry";

/** Longer names are left out of the samples. */
export const MAX_SAMPLED_NAME_BYTES = 1024;
/** What a sampled name takes besides its own bytes. */
const ITEM_BYTES = 120;
/** A family that comes after the room is used up still gets this many. */
const LEAST_ITEMS = 3;

/** Names are kept as one character for each byte, so that patterns can be matched and positions are exact. */
export interface SampledRead {
  name: string;
  field: string | undefined;
  atMs: number;
  /** The first that the recording shows of this key or field, which was not known to exist. */
  isFirst: boolean;
  wasAbsent: boolean;
  entry: Readonly<Entry>;
}

/** Its key is absent, and nothing has written it. */
export const isUnfilled = ({ entry }: SampledRead) => entry.writtenAtMs === LONG_AGO_MS && !entry.mayExist;

/** A key that was stored at the start, or written since. */
export interface SampledKey {
  name: string;
  bytes: number;
  /** When it was written; null if it was stored at the start. */
  atMs: number | null;
}

/** The memory that one kind of sample may take, over all families. */
export class Room {
  readonly random = seededRandom(1);

  constructor(public bytes: number) {}
}

/** An even choice from a stream of any length (reservoir sampling). */
export class Sample<Item extends { name: string }> {
  items: Item[] = [];
  seen = 0;
  private slot = 0;

  constructor(private capacity: number) {}

  /** Says whether the next item is wanted, so that the others need not be built. If so, `put` must follow. */
  wants(room: Room): boolean {
    const { length } = this.items;
    if (room.bytes <= 0 && length >= LEAST_ITEMS) this.capacity = length;
    this.seen++;
    this.slot = length < this.capacity ? length : Math.floor(room.random() * this.seen);
    return this.slot < this.capacity;
  }

  put(item: Item, room: Room): void {
    room.bytes -= item.name.length - (this.items[this.slot]?.name.length ?? -ITEM_BYTES);
    this.items[this.slot] = item;
  }

  /** Each gives in proportion to what it has seen, and at most what it has. */
  static merge<Item extends { name: string }>(samples: Sample<Item>[], capacity: number): Sample<Item> {
    const merged = new Sample<Item>(capacity);
    merged.seen = sumOf(samples, ({ seen }) => seen);
    let owed = 0;
    merged.items = samples.flatMap(({ items, seen }) => {
      owed += (capacity * seen) / Math.max(1, merged.seen);
      const taken = items.slice(0, Math.max(0, Math.round(owed)));
      owed -= Math.round(owed);
      return taken;
    });
    return merged;
  }
}
