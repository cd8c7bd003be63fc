import { CAUSES, type Cause } from "@/lib/schemas/traffic";
import { USES } from "@/server/features/insights/commands/uses";
import { VALUE_KINDS, type ValueLibrary } from "@/server/features/insights/commands/value-kinds";
import { AGES } from "@/server/features/insights/key-states/ages";
import { Sample, type SampledKey, type SampledRead } from "./samples";

/** A timeline has this many steps; a longer recording doubles their length. */
export const STEPS = 32;
const MAX_TTLS = 16;
const SAMPLED_READS = 256;
const SAMPLED_KEYS = 2000;

const emptyCounts = () => ({
  reads: 0,
  misses: 0,
  unknown: 0,
  /** The last reads of keys that a listing then found gone, with no command to explain it. */
  goneHits: 0,
  writes: 0,
  /** Commands that a script ran, other than deletes: any family may be cleared by a script. */
  scripted: 0,
  /** Distinct keys. */
  readKeys: 0,
  writtenKeys: 0,
  /** Writes that made a key which was not there, and deletes of keys that may have been. */
  createdKeys: 0,
  deletedKeys: 0,
  /** Writes of a whole value or of fields, with their size. */
  stores: 0,
  storedBytes: 0,
  ttlWrites: 0,
  /** New TTLs for keys that were last read, and not written. */
  renewals: 0,
  /** Reads of keys believed absent, and those that a write followed, with the time between. */
  sureMisses: 0,
  fills: 0,
  fillMs: 0,
  /** Reads of keys believed present that a write followed: unseen misses, or updates. */
  suspects: 0,
  suspectMs: 0,
  /** Reads of keys of unknown state that a write followed, and of those, the keys' first writes. */
  blindFills: 0,
  blindFillMs: 0,
  blindFirstFills: 0,
  /** Of `fills`, those whose key had outlived a TTL that may have been renewed unseen. */
  overdueFills: 0,
  /** Writes that followed no read. */
  unaskedWrites: 0,
  /** Rebuilds during which the key missed again, with their time, and those further misses. */
  sharedRebuilds: 0,
  sharedRebuildMs: 0,
  sharedMisses: 0,
  /** Of those misses, the ones that led to a needless fill. The others waited for the first. */
  copies: 0,
  /** Rebuilds with several copies, and their copies. */
  crowds: 0,
  crowdCopies: 0,
  /** Hits that the same value followed, and hits that an empty value followed. */
  sameRefills: 0,
  emptyRefills: 0,
  /** Such writes that followed no hit, as those of a job that refreshes keys. */
  idleRefills: 0,
  /** Hits that are no look-up to the app: a key read back after its fill, or tested before it is read. */
  echoes: 0,
  /** Fields read beyond the first of each command. */
  extraFields: 0,
  /** Fields of stored hashes that were read and then set for the first time, with the time between. */
  fieldFills: 0,
  fieldFillMs: 0,
  /** Reads of fields that had been seen written, and those that another write followed. */
  knownFieldReads: 0,
  fieldUpdates: 0,
  /** Misses of keys that expired after an earlier read, and the times since that read. */
  expiredGaps: 0,
  expiredGapMs: 0,
  repeats: 0,
  /** From the memory analysis, scaled up where it took a sample. */
  heldKeys: 0,
  heldBytes: 0,
  heldStrings: 0,
  persistentKeys: 0,
  persistentBytes: 0,
  timeLeftMs: 0,
});
export type Counts = ReturnType<typeof emptyCounts>;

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
const LISTS = [...STEP_LISTS, "causes", "uses", "valueKinds", "readsByAge", "suspectsByAge"] as const;

/** The counts of some keys of one family. */
export class Tally {
  readonly counts = emptyCounts();
  readonly causes = zeros(CAUSES.length);
  readonly uses = zeros(USES.length);
  /** Of a sample of the values written. */
  readonly valueKinds = zeros(VALUE_KINDS.length);
  /** Each is counted in the step of the read, however late it was learnt. */
  readonly readsByStep = zeros(STEPS);
  readonly unknownByStep = zeros(STEPS);
  readonly missesByStep = zeros(STEPS);
  readonly suspectsByStep = zeros(STEPS);
  readonly blindFillsByStep = zeros(STEPS);
  readonly overdueFillsByStep = zeros(STEPS);
  /** Reads of keys believed present, by the class of the key's idle time. */
  readonly readsByAge = zeros(AGES);
  readonly suspectsByAge = zeros(AGES);
  /** A sample of the TTLs that were set. */
  ttlsMs: number[] = [];
  /** The time left on each measured key that has a TTL. */
  expiriesMs: number[] = [];
  /** The one whose envelope its values have. */
  library: ValueLibrary | undefined = undefined;
  sampledReads = new Sample<SampledRead>(SAMPLED_READS);
  storedKeys = new Sample<SampledKey>(SAMPLED_KEYS);
  writtenKeys = new Sample<SampledKey>(SAMPLED_KEYS);

  constructor(
    readonly id: number,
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
      total.library ??= tally.library;
    }
    total.ttlsMs = tallies.flatMap(({ ttlsMs }) => ttlsMs);
    total.expiriesMs = tallies.flatMap(({ expiriesMs }) => expiriesMs);
    total.sampledReads = Sample.merge(
      tallies.map(({ sampledReads }) => sampledReads),
      SAMPLED_READS,
    );
    total.storedKeys = Sample.merge(
      tallies.map(({ storedKeys }) => storedKeys),
      SAMPLED_KEYS,
    );
    total.writtenKeys = Sample.merge(
      tallies.map(({ writtenKeys }) => writtenKeys),
      SAMPLED_KEYS,
    );
    return total;
  }
}
