import { z } from "zod";
import { parseAddress } from "@/lib/targets/address";

const text = (maxLength: number) => z.string().max(maxLength).default("");
/** PEM text, or the path of a PEM file on the machine that runs Hotset. */
const pem = text(256 * 1024);
const address = z
  .string()
  .refine((value) => parseAddress(value) !== null, "must be host:port or the path of a Unix socket");
const hostOrAddress = z
  .string()
  .refine((value) => parseAddress(value, 1) !== null, "must be a host, or host:port");

export const dbSchema = z.number().int().min(0).max(2_147_483_647);

/** Everything needed to reach one Redis deployment. Empty text means "not set". */
export const targetSchema = z.object({
  /** A direct target turns out to be a single server or a cluster. */
  kind: z.enum(["direct", "sentinel"]).default("direct"),
  addresses: z.array(address).min(1, "needs at least one address").max(64),
  db: dbSchema.default(0),
  username: text(256),
  password: text(8192),
  service: text(256),
  sentinelUsername: text(256),
  sentinelPassword: text(8192),
  tls: z.boolean().default(false),
  tlsVerify: z.boolean().default(true),
  tlsServerName: text(256),
  tlsCa: pem,
  tlsCert: pem,
  tlsKey: pem,
  addressMap: z
    .array(z.object({ from: hostOrAddress, to: hostOrAddress }))
    .max(1024)
    .default([]),
});
export type Target = z.infer<typeof targetSchema>;

export const SECRET_FIELDS = ["password", "sentinelPassword", "tlsKey"] as const;
export type SecretField = (typeof SECRET_FIELDS)[number];

export const ENVIRONMENTS = ["development", "staging", "production"] as const;
export type Environment = (typeof ENVIRONMENTS)[number];

export const profileSchema = z.object({
  name: z.string().trim().min(1).max(100),
  environment: z.enum(ENVIRONMENTS).nullable().default(null),
  readOnly: z.boolean().default(false),
  target: targetSchema,
});
export type Profile = z.infer<typeof profileSchema>;

export type Topology = "single" | "cluster" | "sentinel";

/** The input that every call about a Redis database shares. */
export const scopeSchema = z.object({ connection: z.string().min(1), db: dbSchema.optional() });
export type Scope = z.infer<typeof scopeSchema>;
