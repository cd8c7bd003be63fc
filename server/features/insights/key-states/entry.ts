/** Times are whole milliseconds, which the engine stores without a box. */
export const NEVER_MS = 1_000_000_000;
export const LONG_AGO_MS = -1_000_000_000;

/** A write later than this is not taken for the fill of a miss. */
export const MAX_FILL_MS = 15_000;
/** A write that follows a hit within this time may be the app rebuilding a value that it did not accept. */
const MAX_REFILL_MS = 2000;
/** A fill that comes this long after the one before is an update, and no longer part of the same rebuild. */
const MAX_COPY_MS = 5000;
/** A key with more unanswered hits than this is being served from the cache, and a write only refreshes it. */
const MAX_OPEN_HITS = 3;

const [FILLS_AT, HITS_AT] = [14, 26];
const [ONE_MISS, ONE_FILL, ONE_HIT] = [1, 1 << FILLS_AT, 1 << HITS_AT];
const [MOST_MISSES, MOST_FILLS, MOST_HITS] = [(1 << 14) - 1, (1 << 12) - 1, 15];

/**
 * Something that an app looks up: a key, or a field of a hash. A rebuild runs from a miss to the write that
 * fills it. Misses that come meanwhile stay open: each either leads to a fill of its own, or has waited.
 * Counting them by key, and not by client, also works where many requests share one connection.
 */
export class Entry {
  readAtMs = LONG_AGO_MS;
  writtenAtMs = LONG_AGO_MS;
  /** When its last rebuild began. */
  missedAtMs = LONG_AGO_MS;
  /** The fingerprint of what was last written; 0 where that is unknown. */
  value = 0;
  /** Open misses, fills in this rebuild, and open hits. A field for each would take 5 MB more in a full table. */
  private counts = 0;

  /** False only where it is known to be absent. */
  get mayExist(): boolean {
    return true;
  }

  get openMisses(): number {
    return this.counts & MOST_MISSES;
  }

  get fills(): number {
    return (this.counts >> FILLS_AT) & MOST_FILLS;
  }

  private get openHits(): number {
    return (this.counts >> HITS_AT) & MOST_HITS;
  }

  onMiss(nowMs: number): void {
    if (this.openMisses === 0 || this.fills > 0 || nowMs - this.readAtMs > MAX_FILL_MS) {
      this.counts = 0;
      this.missedAtMs = nowMs | 0;
    }
    if (this.openMisses < MOST_MISSES) this.counts += ONE_MISS;
  }

  onHit(): void {
    if (this.openHits < MOST_HITS) this.counts += ONE_HIT;
  }

  /** Takes one open miss for a write, if the write can be its fill. */
  takeMiss(nowMs: number, isWholeValue: boolean): boolean {
    const { fills } = this;
    const isInTime =
      fills === 0 ? nowMs - this.readAtMs <= MAX_FILL_MS : nowMs - this.writtenAtMs <= MAX_COPY_MS;
    if (this.openMisses === 0 || !isInTime || (fills > 0 && !isWholeValue)) return false;
    this.counts += (fills < MOST_FILLS ? ONE_FILL : 0) - ONE_MISS;
    return true;
  }

  /** Takes one open hit for a write, if the write can be the app rebuilding what it has just read. */
  takeHit(nowMs: number, isSameValue: boolean, isEmpty: boolean): boolean {
    const { openHits } = this;
    const isRefill =
      openHits > 0 &&
      nowMs - this.readAtMs <= MAX_REFILL_MS &&
      (isEmpty ? openHits < MOST_HITS : isSameValue && openHits <= MAX_OPEN_HITS);
    this.counts -= (isRefill ? 1 : openHits) * ONE_HIT;
    return isRefill;
  }

  /** The reads that were taken for misses were hits. */
  dropMisses(): void {
    this.counts -= this.openMisses;
  }
}
