import { z } from "zod";
import { type Bytes, fromBytes } from "@/lib/bytes";
import { bytesSchema } from "./bytes";

/** Keys that one call may name. */
export const MAX_SELECTED_KEYS = 10_000;

/** As TYPE names it, such as `zset` or `ReJSON-RL`. */
export const keyTypeSchema = z.string().min(1).max(64);

/** A pattern goes to Redis with every SCAN, and Redis walks it for every key. */
export const MAX_PATTERN_BYTES = 64 * 1024;

/** A glob, or a literal prefix that becomes one. */
export const patternSchema = bytesSchema.pipe(
  z.custom<Bytes>(
    (pattern) => fromBytes(pattern as Bytes).length <= MAX_PATTERN_BYTES,
    `may be at most ${MAX_PATTERN_BYTES >> 10} KB long`,
  ),
);

/** Which keys a scan yields. Every part that is given must hold. */
export const keyFilterSchema = z.object({
  /** Literal bytes, never a glob. A folder's prefix ends with its separator. */
  prefix: patternSchema.optional(),
  /** A Redis glob. */
  pattern: patternSchema.optional(),
  type: keyTypeSchema.optional(),
});
export type KeyFilter = z.infer<typeof keyFilterSchema>;

/** What an action on many keys applies to. A folder or a pattern is also a `KeyFilter`. */
export const keySelectionSchema = z.discriminatedUnion("kind", [
  z.object({ kind: z.literal("keys"), keys: z.array(bytesSchema).min(1).max(MAX_SELECTED_KEYS) }),
  keyFilterSchema.extend({ kind: z.literal("folder"), prefix: patternSchema }),
  keyFilterSchema.omit({ prefix: true }).extend({ kind: z.literal("pattern"), pattern: patternSchema }),
]);
export type KeySelection = z.infer<typeof keySelectionSchema>;

/** A primary whose keys are missing from a result, wholly or in part. */
export interface SkippedNode {
  node: string;
  message: string;
}

/** How much of the keyspace a result stands on. */
export interface Coverage {
  /** Keys gone through, matching or not; an estimate until the scan ends. */
  examinedKeys: number;
  /** Null where DBSIZE is not allowed. */
  totalKeys: number | null;
  skipped: SkippedNode[];
  /** Keys left out of a filter by type because this user may not look at them. */
  forbiddenKeys: number;
}

export const MAX_SEPARATOR_LENGTH = 16;

export interface Folder {
  /** Without the separator. */
  name: Bytes;
  /** What its keys start with, and the `prefix` that opens it. */
  prefix: Bytes;
  /** Keys at any depth below it. */
  count: number;
}

/** What lies directly below one prefix. Each key is in a folder's count, `unlistedKeys` or `keyCount`. */
export interface TreeLevel extends Coverage {
  separator: string;
  folders: Folder[];
  /** Keys in folders that there was no room to list. */
  unlistedKeys: number;
  /** Whole names of the keys that are in no folder of this level: all of them, or as many as fit. */
  keys: Bytes[];
  keyCount: number;
  /** Every key below the prefix. */
  count: number;
}

export const MAX_DESCRIBED_KEYS = 1000;

/** Where keys of one name lie, under client-side sharding. */
export interface Copies {
  /** Where the ring puts the name. */
  owner: string;
  /** Whether that shard has such a key; null if it did not say. */
  isOnOwner: boolean | null;
  /** The other shards that have one. */
  misplacedOn: string[];
}

export interface KeyFacts {
  key: Bytes;
  /** `none` for a key that does not exist. */
  type: string | null;
  /** Null also for a key that does not expire. */
  ttlMs: number | null;
  bytes: number | null;
  /** Present where a key of this name lies on a wrong shard. */
  misplaced?: Copies;
  /** Why a fact is null where it could not be read. */
  unavailable?: Partial<Record<"type" | "ttlMs" | "bytes", string>>;
}
