import { CAUSES, type Cause } from "@/lib/schemas/traffic";

/** A timeline has this many steps; a longer recording doubles their length. */
export const STEPS = 32;
/** Reads of keys believed present are counted by the key's idle time, in powers of two from 1 ms. */
export const AGES = 20;
const MAX_TTLS = 16;

const emptyCounts = () => ({
  reads: 0,
  misses: 0,
  unknown: 0,
  /** The last reads of keys that a listing then found gone, with no command to explain it. */
  goneHits: 0,
  writes: 0,
  /** Distinct keys. */
  readKeys: 0,
  writtenKeys: 0,
  /** Writes of a value that is meant to be read again, with their size. */
  stores: 0,
  storedBytes: 0,
  /** Pops, counters and locks: writes that use the value themselves. */
  uses: 0,
  ttlWrites: 0,
  /** Reads of keys believed absent, and those that a write followed, with the time between. */
  sureMisses: 0,
  fills: 0,
  fillMs: 0,
  /** Fills of a key that another client had filled since the miss. */
  doubleFills: 0,
  doubleFillMs: 0,
  /** Reads of keys believed present that a write followed: unseen misses, or updates. */
  suspects: 0,
  suspectMs: 0,
  /** Reads of keys of unknown state that a write followed. */
  blindFills: 0,
  blindFillMs: 0,
  /** Of `fills`, those whose key had outlived a TTL that may have been renewed unseen. */
  overdueFills: 0,
  /** Misses of keys that expired without one hit, and the times since the read before, where there was one. */
  expiredUnread: 0,
  expiredGaps: 0,
  expiredGapMs: 0,
  repeats: 0,
  /** From the memory analysis, scaled up where it took a sample. */
  heldKeys: 0,
  heldBytes: 0,
  persistentKeys: 0,
  persistentBytes: 0,
  timeLeftMs: 0,
});

export const causeIndex = (cause: Cause) => CAUSES.indexOf(cause);

export function bump(counts: number[], at: number, by = 1): void {
  counts[at] = (counts[at] ?? 0) + by;
}

const zeros = (length: number) => new Array<number>(length).fill(0);
const STEP_LISTS = [
  "readsByStep",
  "unknownByStep",
  "missesByStep",
  "suspectsByStep",
  "blindFillsByStep",
  "overdueFillsByStep",
] as const;
const LISTS = [...STEP_LISTS, "causes", "readsByAge", "suspectsByAge"] as const;

/** The counts of some keys of one family. */
export class Tally {
  readonly counts = emptyCounts();
  readonly causes = zeros(CAUSES.length);
  /** Each is counted in the step of the read, however late it was learnt. */
  readonly readsByStep = zeros(STEPS);
  readonly unknownByStep = zeros(STEPS);
  readonly missesByStep = zeros(STEPS);
  readonly suspectsByStep = zeros(STEPS);
  readonly blindFillsByStep = zeros(STEPS);
  readonly overdueFillsByStep = zeros(STEPS);
  readonly readsByAge = zeros(AGES);
  readonly suspectsByAge = zeros(AGES);
  /** A sample of the TTLs that were set. */
  ttlsMs: number[] = [];
  /** The time left on each measured key that has a TTL. */
  expiriesMs: number[] = [];

  constructor(
    readonly id: number,
    /** Of its first key. */
    readonly db: number,
  ) {}

  /** Reservoir sampling. */
  addTtl(ttlMs: number): void {
    const seen = ++this.counts.ttlWrites;
    const at = seen <= MAX_TTLS ? seen - 1 : Math.floor(Math.random() * seen);
    if (at < MAX_TTLS) this.ttlsMs[at] = ttlMs;
  }

  doubleStep(): void {
    for (const name of STEP_LISTS) {
      const steps = this[name];
      for (let at = 0; at < STEPS; at++) steps[at] = (steps[2 * at] ?? 0) + (steps[2 * at + 1] ?? 0);
    }
  }

  static sum(tallies: Tally[]): Tally {
    const total = new Tally(-1, tallies[0]?.db ?? 0);
    const sums: Record<string, number> = total.counts;
    for (const tally of tallies) {
      for (const [name, count] of Object.entries(tally.counts)) sums[name] = (sums[name] ?? 0) + count;
      for (const list of LISTS) for (const [at, count] of tally[list].entries()) bump(total[list], at, count);
    }
    total.ttlsMs = tallies.flatMap(({ ttlsMs }) => ttlsMs);
    total.expiriesMs = tallies.flatMap(({ expiriesMs }) => expiriesMs);
    return total;
  }
}
