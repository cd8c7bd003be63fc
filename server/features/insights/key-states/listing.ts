import type { KeyName } from "@/server/features/insights/commands/access";
import { NO_TTL } from "@/server/features/insights/commands/effects";

/** A key is known by 64 bits of hash over its database and name. No name is kept. */
export interface KeyHash {
  low: number;
  high: number;
}

/** One of these serves for name after name. */
export class KeyId implements KeyHash {
  low = 0;
  high = 0;

  load({ db, data, start, end }: KeyName): this {
    let low = Math.imul(db + 1, 0x9e3779b1);
    let high = Math.imul(db + 1, 0x85ebca77);
    for (let at = start; at < end; at++) {
      const byte = data[at] ?? 0;
      low = Math.imul(low ^ byte, 0x01000193);
      high = Math.imul(high ^ byte, 0x5bd1e995);
      high ^= high >>> 15;
    }
    low = Math.imul(low ^ (low >>> 16), 0x7feb352d);
    this.low = low ^ (low >>> 15);
    // Zero marks a free slot.
    this.high = high || 1;
    return this;
  }
}

/** Takes 42 MB when full. */
const MAX_LISTED_KEYS = 1_500_000;
const [LOW, HIGH, SWEEP, BYTES, EXPIRES, WIDTH] = [0, 1, 2, 3, 4, 5];
const NEVER = 2 ** 31 - 1;
/** SWEEP holds two numbers: the last sweep that saw the key, and above it the last that had been heard then. */
const SWEEP_BITS = 15;

/**
 * The keys that scans have found. Each pass over all names is a sweep, and each key notes the last that
 * saw it. A key that a complete sweep did not see, and that nobody wrote meanwhile, is gone.
 */
export class Listing {
  /** The sweep that began last. */
  sweep = 0;
  /**
   * The last sweep that the command stream has caught up with, and the last such that was complete. A later
   * one may have seen keys that were written after the command in hand.
   */
  heard = 0;
  confirmed = 0;
  isFull = false;
  /** Every key was measured, not just a sample. */
  knowsTtls = false;
  /** Whether a database may hold keys that no sweep goes through. */
  isUnlisted = (_db: number) => false;
  private size = 0;
  private slots = new Int32Array(1024 * WIDTH);

  constructor(private readonly capacity = MAX_LISTED_KEYS) {}

  see(id: KeyHash): void {
    const at = this.add(id);
    if (at >= 0) this.slots[at + SWEEP] = this.sweep | (this.lastSweepAt(at) << SWEEP_BITS);
  }

  measure(id: KeyHash, bytes: number, expiresAtMs: number): void {
    const at = this.add(id);
    if (at < 0) return;
    this.slots[at + BYTES] = Math.min(NEVER, bytes);
    this.slots[at + EXPIRES] = Math.min(NEVER, Math.ceil(expiresAtMs));
  }

  /** The last heard sweep that saw it, or 0. */
  lastSweep({ low, high }: KeyHash): number {
    return this.lastSweepAt(this.find(low, high));
  }

  measured({ low, high }: KeyHash): { bytes: number; expiresAtMs: number } | undefined {
    const at = this.find(low, high);
    const bytes = this.slots[at + BYTES];
    const expiresAtMs = this.slots[at + EXPIRES] ?? NEVER;
    return bytes ? { bytes, expiresAtMs: expiresAtMs === NEVER ? NO_TTL : expiresAtMs } : undefined;
  }

  private lastSweepAt(at: number): number {
    const both = this.slots[at + SWEEP] ?? 0;
    const last = both & (2 ** SWEEP_BITS - 1);
    return last <= this.heard ? last : both >> SWEEP_BITS;
  }

  /** The key's slot, or the free one where it belongs. */
  private find(low: number, high: number): number {
    const { slots } = this;
    const mask = slots.length / WIDTH - 1;
    for (let slot = low & mask; ; slot = (slot + 1) & mask) {
      const at = slot * WIDTH;
      if (slots[at + HIGH] === 0 || (slots[at + HIGH] === high && slots[at + LOW] === low)) return at;
    }
  }

  private add({ low, high }: KeyHash): number {
    if (this.size * WIDTH > this.slots.length * 0.75) this.grow();
    const at = this.find(low, high);
    if (this.slots[at + HIGH] !== 0) return at;
    this.isFull = this.size >= this.capacity;
    if (this.isFull) return -1;
    this.size++;
    this.slots[at + LOW] = low;
    this.slots[at + HIGH] = high;
    return at;
  }

  private grow(): void {
    const old = this.slots;
    this.slots = new Int32Array(2 * old.length);
    for (let from = 0; from < old.length; from += WIDTH) {
      if (old[from + HIGH] === 0) continue;
      const to = this.find(old[from + LOW] ?? 0, old[from + HIGH] ?? 0);
      for (let field = 0; field < WIDTH; field++) this.slots[to + field] = old[from + field] ?? 0;
    }
  }
}
