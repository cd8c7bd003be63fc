import { z } from "zod";

/** Up to this many distinct keys every one is followed; beyond it, a sample of this size. */
export const EXACT_KEYS = 200_000;

/** With fewer reads, chance alone moves a ratio by several points. */
export const MIN_SIZING_READS = 500;

/** The stored keys that one round of probes asks about, and all the rounds of a recording without MONITOR. */
export const PROBED_KEYS = 50_000;
export const MAX_PROBED_KEYS = 100_000;
/** A key that has gone unused for this long counts as long unused. */
export const LONG_IDLE_SECONDS = 3600;

/** As sent, and again when unpacked. */
export const MAX_TRACE_BYTES = 1024 ** 3;
export const MAX_TRACE_LINES = 25_000_000;
const MAX_TRACE_SIZES = 1000;
const MIN_SAMPLE_KEYS = 100;

const pointSchema = z.object({
  size: z.number(),
  hitRatio: z.number(),
  /** What the traffic leaves open. Both equal `hitRatio` where it leaves nothing open. */
  low: z.number(),
  high: z.number(),
});

/** A key family as probes of a sample show it. Null stands for what they could not show. */
const probedFamilySchema = z.object({
  prefix: z.string(),
  glob: z.string().nullable(),
  db: z.number(),
  probedKeys: z.number(),
  /** Scaled up from the sample. */
  keys: z.number(),
  bytes: z.number(),
  /** The memory of the keys that have gone unused for LONG_IDLE_SECONDS. */
  longIdleBytes: z.number().nullable(),
  /** Distinct keys that were read or written, from a second probe. With MONITOR, the report has the reads. */
  usedPerSecond: z.number().nullable(),
  /** Keys that went before their time, as far as Redis counted evictions. */
  evictedPerSecond: z.number().nullable(),
  expiredPerSecond: z.number().nullable(),
});

export const sizingSchema = z.object({
  /** Bytes are `maxmemory` over all primaries, or the memory of the keys alone where `here` is null. */
  unit: z.enum(["bytes", "keys"]),
  verdict: z.enum([
    "too-few-reads",
    /** Twice the memory would not raise the hit ratio by a point. */
    "not-the-limit",
    /** More memory would raise it by a point or more. */
    "more-helps",
    /** Keys are evicted, but too few uses of old keys were seen to tell which of the two holds. */
    "too-short",
    /** Keys are pushed out, but the server does not show whether they come back. `probes.problem` may say why. */
    "unknown",
    /** A file, which says nothing of the server that it came from. */
    "no-server",
  ]),
  reads: z.number(),
  distinctKeys: z.number(),
  /** The share of the keys that was followed; 1 is exact. */
  sampleRate: z.number(),
  /** Adds up to `reads`. More memory cannot help the last three. Without MONITOR, the first two are hits and misses. */
  readKinds: z.object({
    repeated: z.number(),
    firstTime: z.number(),
    expired: z.number(),
    deleted: z.number(),
    unwritten: z.number(),
  }),
  here: z
    .object({
      /** `maxmemory`, or the memory in use where there is no limit. */
      size: z.number(),
      hitRatio: z.number(),
      hasLimit: z.boolean(),
      usedBytes: z.number(),
      primaries: z.number(),
      policy: z.string(),
      /** Keys evicted, and writes refused for want of memory, during the recording. */
      pushedOut: z.number(),
      /** The most that any amount of memory could add to the hit ratio. Older reports lack it. */
      maxGain: z.number().optional(),
    })
    .nullable(),
  /** Smallest first. Sizes of which nothing is known are left out. */
  points: z.array(pointSchema),
  /** The look at the stored keys. Files and older reports lack it. */
  probes: z
    .object({
      /** False where the curve comes from the probes and the server's counters alone. */
      withMonitor: z.boolean(),
      keys: z.number(),
      /** The keys that the sample stands for. */
      storedKeys: z.number(),
      /** What the probes added to the server's hits and misses, as other monitoring sees them. */
      lookUps: z.number(),
      /** Why the keys' use could not be learnt. */
      problem: z.string().nullable(),
      /** Largest first. */
      families: z.array(probedFamilySchema),
    })
    .optional(),
});

export type Sizing = z.infer<typeof sizingSchema>;
export type ProbedFamily = z.infer<typeof probedFamilySchema>;
export type SizingPoint = z.infer<typeof pointSchema>;

/** The query of POST /api/traces. */
export const traceOptionsSchema = z.object({
  sizes: z
    .string()
    .regex(/^\s*\d{1,14}\s*(,\s*\d{1,14}\s*)*$/, "Give whole numbers of keys, such as 500,1000")
    .transform((list) => list.split(",").map(Number))
    .pipe(z.array(z.number().min(1, "A cache holds at least one key")).max(MAX_TRACE_SIZES))
    .optional(),
  format: z.enum(["keys", "monitor"]).optional(),
  /** A CSV column's heading, or its number from 1. */
  column: z.string().max(200).optional(),
  maxKeys: z.coerce.number().int().min(MIN_SAMPLE_KEYS).max(EXACT_KEYS).optional(),
});

export type TraceOptions = z.infer<typeof traceOptionsSchema>;

export interface TraceResult {
  format: "keys" | "csv" | "monitor";
  requests: number;
  distinctKeys: number;
  /** False where there were more than EXACT_KEYS keys, so that the figures come from a sample. */
  exact: boolean;
  points: { keys: number; hits: number }[];
  /** In bytes where the file tells sizes, else in keys. */
  sizing: Sizing;
  /** What was left out or assumed. */
  notes: string[];
}
