import { z } from "zod";

export const rangeSchema = z.object({ low: z.number(), likely: z.number(), high: z.number() });

const ttlPointSchema = z.object({
  /** Null is no TTL. */
  ttlMs: z.number().nullable(),
  hitRatio: rangeSchema,
  /** What the family's keys would take, as MEMORY USAGE counts. */
  bytes: rangeSchema,
  /** The server would be at its memory limit, so keys would go before their time. */
  isAtLimit: z.boolean(),
  /** How long a recording would narrow a wide range. Null where the range is narrow already. */
  neededSeconds: z.number().nullable(),
});

const familyTtlsSchema = z.object({
  prefix: z.string(),
  db: z.number(),
  reads: z.number(),
  /** The present TTL, which is one of the points. */
  ttlMs: z.number().nullable(),
  /** Most reads renew the TTL. */
  isSliding: z.boolean(),
  /** The cache is still filling, so the points hold for a cache of the present age. */
  isYoung: z.boolean(),
  usesIdleTimes: z.boolean(),
  /** Shortest first. */
  points: z.array(ttlPointSchema),
});

const policyChoiceSchema = z.object({
  /** A value of maxmemory-policy. */
  policy: z.string(),
  hitRatio: rangeSchema,
});

export const whatIfSchema = z.object({
  /** The share of keys whose uses were timed. */
  sampleRate: z.number(),
  /** Only while the recording goes on: the length that it will have. The predictions are then early ones. */
  plannedSeconds: z.number().optional(),
  /** The busiest cache families, busiest first. */
  families: z.array(familyTtlsSchema),
  /** Null where the server's policy or its evictions are unknown, or there were too few reads. */
  policies: z
    .object({
      policy: z.string(),
      /** Of the cache families together. */
      hitRatio: z.number(),
      /** The present policy comes first. Empty where nothing was evicted, so that no policy would differ. */
      choices: z.array(policyChoiceSchema),
      /** The server did not tell its maxmemory-samples and LFU settings, so Redis's defaults were taken. */
      assumesDefaults: z.boolean(),
      neededSeconds: z.number().nullable(),
    })
    .nullable(),
});

export type Range = z.infer<typeof rangeSchema>;
export type TtlPoint = z.infer<typeof ttlPointSchema>;
export type FamilyTtls = z.infer<typeof familyTtlsSchema>;
export type PolicyChoice = z.infer<typeof policyChoiceSchema>;
export type WhatIf = z.infer<typeof whatIfSchema>;
export type Policies = NonNullable<WhatIf["policies"]>;
