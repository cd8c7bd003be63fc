/** What MEMORY USAGE leaves out: a key's share of the hash table's buckets. */
export const BUCKET_BYTES = 12;
/** An entry in the table of expiry times, with its bucket. */
export const TTL_BYTES = 36;

const ENTRY_BYTES = 24;
const OBJECT_BYTES = 16;
const MAX_EMBEDDED_BYTES = 44;

/** jemalloc rounds up to one of four sizes in each doubling. */
function allocated(bytes: number): number {
  const step = bytes <= 64 ? 8 : 2 ** (29 - Math.clz32(bytes - 1));
  return Math.ceil(bytes / step) * step;
}

const textBytes = (length: number) => allocated(length + (length < 32 ? 2 : length < 256 ? 4 : 6));

/** About what MEMORY USAGE gives for a string. */
export function stringKeyBytes(nameBytes: number, valueBytes: number): number {
  const value =
    valueBytes <= MAX_EMBEDDED_BYTES
      ? allocated(OBJECT_BYTES + valueBytes + 4)
      : OBJECT_BYTES + textBytes(valueBytes);
  return ENTRY_BYTES + textBytes(nameBytes) + value;
}

/** Totals over all primaries. */
export interface ServerMemory {
  primaries: number;
  /** Null unless every primary has a limit. */
  limitBytes: number | null;
  usedBytes: number;
  /** What the servers would use without a key. */
  fixedBytes: number;
  /** Null where INFO does not count them. */
  keys: number | null;
  policy: string;
  /** At least one primary is at its limit. */
  isFull: boolean;
  /** Keys evicted and writes refused for want of memory, since the counters began. */
  pushedOut: number;
}

/** A server that has evicted before, and is this full, has only paused. */
const PAUSED_SHARE = 0.75;

/** The keys that memory ran out for between two readings: as Redis counted them, and as it would have at a steady size. */
export function pressure(before: ServerMemory, after: ServerMemory, coldBytes?: number) {
  // The counters may have been reset on the way.
  const pushedOut = after.pushedOut - (after.pushedOut >= before.pushedOut ? before.pushedOut : 0);
  const wasFull =
    before.pushedOut > 0 && before.usedBytes >= PAUSED_SHARE * (before.limitBytes ?? Number.NaN);
  // A client's buffer that swells evicts keys, and once it is gone nothing is evicted until that room is full
  // again. Keys that fill such room would have pushed out as many others.
  const [from = 0, to = 0] = [before, after].map(({ usedBytes, fixedBytes }) => usedBytes - fixedBytes);
  const added = wasFull ? (to - from) / (coldBytes || to / (after.keys ?? 0)) || 0 : 0;
  return { pushedOut, leaving: Math.max(pushedOut / 2, pushedOut + added) };
}
