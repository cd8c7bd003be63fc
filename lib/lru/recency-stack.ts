import { MinHeap } from "./min-heap";

/*
 * Mattson's stack: the keys in order of last use. An LRU cache of any size holds the top of it, so one
 * pass tells, for each read, the smallest cache in which it would have been a hit.
 *
 * Each use takes the next slot of an array, and sums over blocks of slots give the weight above any one.
 *
 * A deleted key leaves a hole, because the keys that a cache has evicted do not come back when it gains
 * room. A later arrival fills the topmost holes, and so pushes down only the keys above them.
 */

const BLOCK_BITS = 4;
const BLOCK_MASK = (1 << BLOCK_BITS) - 1;
const MIN_SLOTS = 1024;
const NONE = -1;

export class RecencyStack {
  /** The weight of all keys and holes. */
  depth = 0;
  /** The weight of each slot, then of each block of slots, and so on. */
  private sums = new Float64Array(0);
  private levelStarts: number[] = [];
  private owners = new Int32Array(0);
  private used = 0;
  private readonly slots: Int32Array;
  /** By negated slot, so that the topmost comes first. */
  private readonly holes = new MinHeap();

  /** Keys are numbers below `maxKeys`. */
  constructor(maxKeys: number) {
    this.slots = new Int32Array(maxKeys).fill(NONE);
  }

  /** 0 for a key that is not in the stack. */
  weightOf(key: number): number {
    const slot = this.slots[key] ?? NONE;
    return slot === NONE ? 0 : (this.sums[slot] ?? 0);
  }

  /** The weight that has gone above a key since its last use. */
  weightAbove(key: number): number {
    const { sums, levelStarts } = this;
    let total = 0;
    let at = this.slots[key] ?? 0;
    for (let level = 0, top = this.used - 1; at < top; level++, at >>= BLOCK_BITS, top >>= BLOCK_BITS) {
      const start = levelStarts[level] ?? 0;
      const last = start + Math.min(top, at | BLOCK_MASK);
      for (let next = start + at + 1; next <= last; next++) total += sums[next] ?? 0;
    }
    return total;
  }

  moveToTop(key: number, weight: number): void {
    if (this.used === this.owners.length) this.compact();
    const slot = this.slots[key] ?? NONE;
    if (slot !== NONE && this.sums[slot] === weight && -this.holes.lowest < slot) {
      // The usual case: the key's own place is the topmost hole, and fits exactly.
      this.owners[slot] = NONE;
      this.add(slot, -weight);
    } else {
      this.remove(key);
      this.fillHoles(weight);
    }
    this.append(key, weight);
  }

  /** Leaves a hole. */
  remove(key: number): void {
    const slot = this.slots[key] ?? NONE;
    if (slot === NONE) return;
    this.slots[key] = NONE;
    this.owners[slot] = NONE;
    this.holes.push(-slot, slot);
  }

  /** For a sample that shrinks: the keys go without leaving holes, and the holes shrink in proportion. */
  thin(keys: Iterable<number>, keptShare: number): void {
    for (const key of keys) {
      const slot = this.slots[key] ?? NONE;
      if (slot !== NONE) this.sums[slot] = 0;
      this.slots[key] = NONE;
    }
    this.compact(keptShare);
  }

  private fillHoles(weight: number): void {
    for (let left = weight; left > 0 && this.holes.size > 0; ) {
      const slot = -this.holes.lowest;
      const room = this.sums[slot] ?? 0;
      if (room <= left) this.holes.pop();
      this.add(slot, -Math.min(room, left));
      left -= room;
    }
  }

  private append(key: number, weight: number): void {
    const slot = this.used++;
    this.owners[slot] = key;
    if (key === NONE) this.holes.push(-slot, slot);
    else this.slots[key] = slot;
    this.add(slot, weight);
  }

  private add(slot: number, weight: number): void {
    const { sums, levelStarts } = this;
    for (let level = 0, at = slot; level < levelStarts.length; level++, at >>= BLOCK_BITS) {
      const index = (levelStarts[level] ?? 0) + at;
      sums[index] = (sums[index] ?? 0) + weight;
    }
    this.depth += weight;
  }

  /** Drops spent slots and joins neighbouring holes, which bounds the slots by the number of keys. */
  private compact(holeScale = 1): void {
    const { sums, owners } = this;
    let count = 0;
    for (let slot = 0; slot < this.used; slot++) {
      const owner = owners[slot] ?? NONE;
      const weight = (sums[slot] ?? 0) * (owner === NONE ? holeScale : 1);
      if (weight <= 0) continue;
      if (owner === NONE && count > 0 && owners[count - 1] === NONE) {
        sums[count - 1] = (sums[count - 1] ?? 0) + weight;
      } else {
        owners[count] = owner;
        sums[count++] = weight;
      }
    }
    this.reset(Math.max(MIN_SLOTS, 3 * count));
    for (let slot = 0; slot < count; slot++) this.append(owners[slot] ?? NONE, sums[slot] ?? 0);
  }

  private reset(slotCount: number): void {
    let length = 0;
    this.levelStarts = [];
    for (let last = slotCount - 1; last > 0; last >>= BLOCK_BITS) {
      this.levelStarts.push(length);
      length += last + 1;
    }
    this.sums = new Float64Array(length);
    this.owners = new Int32Array(slotCount);
    this.holes.clear();
    this.used = 0;
    this.depth = 0;
  }
}
