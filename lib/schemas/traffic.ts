import { z } from "zod";
import { bytesSchema } from "./bytes";
import { sizingSchema } from "./sizing";
import { rangeSchema, whatIfSchema } from "./what-if";

export const DEFAULT_RECORD_SECONDS = 30;
export const MAX_RECORD_SECONDS = 600;
/** With fewer reads than this, a report gives no verdict on the traffic. */
export const MIN_READS = 200;
/** For each connection; the oldest goes first. */
export const MAX_REPORTS = 20;
/** How many stored values the search for secrets may read. */
export const MAX_READ_VALUES = 200;
export const REPORT_FORMAT = { name: "hotset-report", version: 1 };

export const MODES = ["passive", "exact"] as const;
export type Mode = (typeof MODES)[number];

export const CAUSES = ["neverWritten", "cold", "expired", "evicted", "deleted", "unknown"] as const;
export type Cause = (typeof CAUSES)[number];

export const FINDING_KINDS = [
  "low-hit-ratio",
  "never-written",
  "never-read",
  "short-ttl",
  "no-ttl",
  "expiring-together",
  "stampede",
  "repeated-reads",
  "eviction",
  "no-maxmemory",
  "cannot-evict",
  "big-keys",
  "hot-keys",
  "keys-command",
  "no-prefix",
  "secrets",
  "unique-keys",
  "name-mismatch",
  "long-ttl",
  "version-change",
  "mass-delete",
  "uncached-null",
  "scan-pollution",
  "eviction-policy",
  "writes-refused",
] as const;
export type FindingKind = (typeof FINDING_KINDS)[number];

export const SEVERITIES = ["high", "medium", "low"] as const;

/** What a key family is for. "counter" includes rate limiters, and "check" is an existence check such as a deny list. */
export const ROLES = ["cache", "session", "queue", "lock", "counter", "check", "data", "unknown"] as const;
export type Role = (typeof ROLES)[number];

const count = z.number();
const keySchema = z.object({ key: bytesSchema, db: z.number() });
const familySchema = z.object({ prefix: z.string(), glob: z.string().nullable(), db: z.number() });
const readsSchema = z.object({ hits: count, misses: count, unknown: count });

/** A real key, or a field of one. `mark` is the range of bytes to point at, in the field if there is one. */
const exampleNameSchema = keySchema.extend({
  field: bytesSchema.optional(),
  mark: z.tuple([count, count]).optional(),
  /** Such as "Read" or "Written". */
  label: z.string().optional(),
});
/** With a `twin`, the two names are shown side by side. */
const exampleSchema = exampleNameSchema.extend({
  twin: exampleNameSchema.optional(),
  detail: z.string().optional(),
});

/** A client that is to blame. `name` is empty where it has none, and `atMs` counts from the start of the recording. */
const culpritSchema = z.object({
  address: z.string(),
  name: z.string(),
  atMs: z.number().nullable(),
  detail: z.string(),
});

/** What a finding's fix would gain. A figure is null where the fix gains none of it, or where that is unknown. */
const gainSchema = z.object({
  /** As shares of the cache's reads. Without MONITOR, of the server's. */
  hitRatio: rangeSchema.nullable(),
  rebuildsPerSecond: rangeSchema.nullable(),
  readsPerSecond: rangeSchema.nullable(),
  bytes: rangeSchema.nullable(),
  /** How the figures are known, or why there are none. */
  basis: z.string(),
});

/*
 * Reports of the first release lack the optional fields below.
 */

/** Users' text stands only in `subjects`, `examples` and `clients`, so the other fields can be shown as they are. */
const findingSchema = z.object({
  kind: z.enum(FINDING_KINDS),
  severity: z.enum(SEVERITIES),
  /** The share of reads, writes or memory that it touches. */
  effect: z.number(),
  title: z.string(),
  evidence: z.string(),
  /** Backticks mark code. */
  fix: z.string(),
  subjects: z.array(z.object({ about: z.union([familySchema, keySchema]), detail: z.string() })),
  /** Subjects beyond those listed. */
  more: count,
  examples: z.array(exampleSchema).optional(),
  clients: z.array(culpritSchema).optional(),
  gain: gainSchema.optional(),
});

const prefixSchema = z.object({
  ...familySchema.shape,
  /** Those of a family of tagged Laravel cache entries. */
  tags: z.array(z.string()).optional(),
  role: z
    .object({
      name: z.enum(ROLES),
      /** Why Hotset thinks so, in a sentence. */
      evidence: z.string(),
      /** Such as "BullMQ", where its names or values are known. */
      library: z.string().nullable(),
      /** What Hotset took it for, where the user has corrected that. */
      correctedFrom: z.enum(ROLES).nullable(),
    })
    .optional(),
  /** As Redis counts them. */
  ...readsSchema.shape,
  /** As the app sees them. Only a cache family has this. */
  app: readsSchema
    .extend({
      /** Hits to Redis and misses to the app: those followed by the same fill, and absent hash fields that were then set. */
      refills: count,
      absentFields: count,
    })
    .optional(),
  writes: count,
  causes: z.record(z.enum(CAUSES), count),
  /** The likely story of the `cold` misses, as shares that add up to 1. Null where the server's counters are unknown. */
  goneBefore: z.object({ evicted: count, expired: count, neverStored: count }).nullable().optional(),
  /** The median of the TTLs that were set, or else the mean time left on stored keys. */
  ttlMs: z.number().nullable(),
  /** Most of its keys have no TTL. */
  isPersistent: z.boolean(),
  /** The mean size of a key. */
  bytes: z.number().nullable(),
  /** The mean time from a miss to the write that filled it, and the sum of those times. Without the mean, the sum is unknown. */
  fillMs: z.number().nullable(),
  lostMs: z.number(),
  mostMissed: z.array(keySchema.extend({ misses: count })),
  /** Hits and misses in each step of `stepMs`, by the time of the read. The last step runs to the end. */
  timeline: z.array(z.tuple([count, count])),
  /** Unknown reads in the same steps. Older reports lack it. */
  unknownTimeline: z.array(count).optional(),
});

export const reportSchema = z.object({
  id: z.uuid(),
  startedAtMs: z.number(),
  durationMs: z.number(),
  /** "scan" is what remains without MONITOR. */
  method: z.enum([...MODES, "capture", "scan"]),
  fileName: z.string().nullable(),
  /** The connection that was recorded. The address holds no secret. */
  source: z.object({ name: z.string(), address: z.string() }).optional(),
  /** Still running, stopped early, or with a gap. */
  partial: z.boolean(),
  /** Those of applications. */
  commands: count,
  ...readsSchema.shape,
  writes: count,
  lostMs: z.number(),
  /** The reads of the cache families, as the app sees them. Null where no traffic was recorded. */
  cache: readsSchema
    .extend({
      /** Misses for which Hotset can name no cause. */
      unexplained: count,
    })
    .nullable()
    .optional(),
  /** Of `misses`, those that only the server's counter showed. */
  allottedMisses: count,
  /** The growth of the server's own counters over the same time, less Hotset's share. */
  server: z.object({ hits: count, misses: count, evicted: count, expired: count }).nullable(),
  /** Commands on keys outside the key prefix. Only `server` includes them. */
  outsideCommands: count.optional(),
  stepMs: z.number(),
  /** Most time lost first. They add up to the totals. */
  prefixes: z.array(prefixSchema),
  /** By severity, then causes before their symptoms, then by gain. */
  findings: z.array(findingSchema),
  sizing: sizingSchema.nullable(),
  /** What other TTLs and policies would give. It needs a live recording with MONITOR. */
  whatIf: whatIfSchema.optional(),
  /** What was left out, and why. */
  notes: z.array(z.string()),
});

export type Report = z.infer<typeof reportSchema>;
export type Finding = z.infer<typeof findingSchema>;
export type Subject = Finding["subjects"][number];
export type Gain = z.infer<typeof gainSchema>;
export type Example = z.infer<typeof exampleSchema>;
export type Culprit = z.infer<typeof culpritSchema>;
export type FamilyTraffic = z.infer<typeof prefixSchema>;
export type Reads = z.infer<typeof readsSchema>;

export const readsOf = ({ hits, misses, unknown }: Reads) => hits + misses + unknown;

/** Made by listening to a server, and not from a file or a scan alone. */
export const isLive = ({ method }: Report) => method === "passive" || method === "exact";
