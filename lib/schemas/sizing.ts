import { z } from "zod";

/** Up to this many distinct keys every one is followed; beyond it, a sample of this size. */
export const EXACT_KEYS = 200_000;

/** With fewer reads, chance alone moves a ratio by several points. */
export const MIN_SIZING_READS = 500;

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

export const sizingSchema = z.object({
  /** Bytes are `maxmemory` over all primaries, or the memory of the keys alone where `here` is null. */
  unit: z.enum(["bytes", "keys"]),
  verdict: z.enum([
    "too-few-reads",
    /** More memory would not raise the hit ratio by a point. */
    "not-the-limit",
    /** Reads were seen that more memory would have turned into hits. */
    "more-helps",
    /** Keys are evicted, but the recording ended before enough of them were asked for again. */
    "too-short",
    /** A file, which says nothing of the server that it came from. */
    "no-server",
  ]),
  reads: z.number(),
  distinctKeys: z.number(),
  /** The share of the keys that was followed; 1 is exact. */
  sampleRate: z.number(),
  /** Adds up to `reads`. More memory cannot help the last three. */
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
    })
    .nullable(),
  /** Smallest first; empty when there were too few reads. */
  points: z.array(pointSchema),
});

export type Sizing = z.infer<typeof sizingSchema>;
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
