/*
 * The most frequent names of a stream, in bounded memory: Space-Saving with evictions in batches.
 *
 * When the table is full, the lighter half is dropped, and the heaviest of the dropped sets `maxError`.
 * A name that enters later may have been among them, so it notes that as its own error. Counts are
 * therefore never too high, and too low by at most `error`, which stays under 2 × total / capacity.
 *
 * Names are byte ranges, copied into one arena, so counting allocates nothing.
 */

/** Longer names are counted by their first part. */
export const MAX_NAME_BYTES = 1024;

export interface TopEntry {
  name: Uint8Array;
  group: number;
  /** The true count lies between this and `count + error`. */
  count: number;
  error: number;
}

export class TopCounter {
  total = 0;
  /** No name was counted short by more. While it is 0, all counts are exact. */
  maxError = 0;
  private size = 0;
  private arena = new Uint8Array(4096);
  /** Open addressing; each slot holds an entry's index plus one. */
  private readonly slots: Int32Array;
  private readonly hashes: Int32Array;
  private readonly groups: Int32Array;
  private readonly offsets: Int32Array;
  private readonly counts: Float64Array;
  private readonly errors: Float64Array;

  constructor(private readonly capacity: number) {
    this.slots = new Int32Array(2 ** Math.ceil(Math.log2(capacity * 4)));
    this.hashes = new Int32Array(capacity);
    this.groups = new Int32Array(capacity);
    this.offsets = new Int32Array(capacity + 1);
    this.counts = new Float64Array(capacity);
    this.errors = new Float64Array(capacity);
  }

  /** @param group Keeps equal names apart, such as one key in two databases. */
  add(data: Uint8Array, start = 0, end = data.length, weight = 1, group = 0): void {
    const length = Math.min(end - start, MAX_NAME_BYTES);
    let hash = 0x811c9dc5 ^ group;
    for (let at = start; at < start + length; at++) hash = Math.imul(hash ^ (data[at] ?? 0), 0x01000193);
    hash ^= hash >>> 15;
    this.total += weight;
    const { slots, counts } = this;
    const mask = slots.length - 1;
    for (let slot = hash & mask; slots[slot] !== 0; slot = (slot + 1) & mask) {
      const entry = (slots[slot] ?? 0) - 1;
      if (this.hashes[entry] === hash && this.holds(entry, group, data, start, length)) {
        counts[entry] = (counts[entry] ?? 0) + weight;
        return;
      }
    }
    if (this.size === this.capacity) this.dropLighterHalf();
    this.append(hash, group, weight, this.maxError, data, start, length);
  }

  /** The heaviest first. */
  top(limit: number): TopEntry[] {
    const { counts, errors, groups, offsets } = this;
    const least = counts.slice(0, this.size).sort()[Math.max(0, this.size - limit)] ?? 0;
    const chosen: number[] = [];
    for (let entry = 0; entry < this.size; entry++) if ((counts[entry] ?? 0) >= least) chosen.push(entry);
    return chosen
      .sort((a, b) => (counts[b] ?? 0) - (counts[a] ?? 0))
      .slice(0, limit)
      .map((entry) => ({
        name: this.arena.slice(offsets[entry], offsets[entry + 1]),
        group: groups[entry] ?? 0,
        count: counts[entry] ?? 0,
        error: errors[entry] ?? 0,
      }));
  }

  private holds(entry: number, group: number, data: Uint8Array, start: number, length: number): boolean {
    const offset = this.offsets[entry] ?? 0;
    if (this.groups[entry] !== group || this.offsets[entry + 1] !== offset + length) return false;
    const { arena } = this;
    for (let at = 0; at < length; at++) if (arena[offset + at] !== data[start + at]) return false;
    return true;
  }

  private append(
    hash: number,
    group: number,
    count: number,
    error: number,
    data: Uint8Array,
    start: number,
    length: number,
  ): void {
    const entry = this.size++;
    const offset = this.offsets[entry] ?? 0;
    if (offset + length > this.arena.length) {
      const larger = new Uint8Array(2 * this.arena.length);
      larger.set(this.arena);
      this.arena = larger;
    }
    const { arena, slots } = this;
    for (let at = 0; at < length; at++) arena[offset + at] = data[start + at] ?? 0;
    this.offsets[entry + 1] = offset + length;
    this.hashes[entry] = hash;
    this.groups[entry] = group;
    this.counts[entry] = count;
    this.errors[entry] = error;
    const mask = slots.length - 1;
    let slot = hash & mask;
    while (slots[slot] !== 0) slot = (slot + 1) & mask;
    slots[slot] = entry + 1;
  }

  private dropLighterHalf(): void {
    const { counts, errors, offsets, hashes, groups, size } = this;
    const bounds = new Float64Array(size);
    for (let entry = 0; entry < size; entry++) bounds[entry] = (counts[entry] ?? 0) + (errors[entry] ?? 0);
    this.maxError = bounds.sort()[size >> 1] ?? 0;
    this.slots.fill(0);
    this.size = 0;
    // Survivors only move towards the front, so the table is compacted in place.
    for (let entry = 0, start = 0; entry < size; entry++) {
      const end = offsets[entry + 1] ?? 0;
      const count = counts[entry] ?? 0;
      const error = errors[entry] ?? 0;
      if (count + error > this.maxError)
        this.append(hashes[entry] ?? 0, groups[entry] ?? 0, count, error, this.arena, start, end - start);
      start = end;
    }
  }
}
