import { z } from "zod";
import { laravelSchema } from "@/lib/laravel/settings";
import { parseAddress } from "@/lib/targets/address";
import { READINGS } from "@/lib/targets/readings";

const text = (maxLength: number) => z.string().max(maxLength).default("");
/** PEM text, or the path of a PEM file on the machine that runs Hotset. */
const pem = text(256 * 1024);
const address = z
  .string()
  .refine((value) => parseAddress(value) !== null, "must be host:port or the path of a Unix socket");
const hostOrAddress = z
  .string()
  .refine((value) => parseAddress(value, 1) !== null, "must be a host, or host:port");

const isHostAndPort = (value: string) => !value.startsWith("/") && parseAddress(value) !== null;

export const dbSchema = z.number().int().min(0).max(2_147_483_647);

export const KINDS = ["direct", "sentinel", "sharded", "replicas", "webdis"] as const;
/** Predis's two ways of spreading keys over plain servers. */
export const RINGS = ["hashring", "ketama"] as const;
export type RingName = (typeof RINGS)[number];
export const SSH_AUTHS = ["agent", "key", "password"] as const;
const MAX_ADDRESSES = 64;
/** As in Predis, 0 stands for the default weight. */
export const weightSchema = z.number().int().min(0).max(1_000_000_000);

/** Everything needed to reach one Redis deployment. Empty text means "not set". */
const targetFields = z.object({
  /** A direct target turns out to be a single server or a cluster. */
  kind: z.enum(KINDS).default("direct"),
  addresses: z.array(address).min(1, "needs at least one address").max(MAX_ADDRESSES),
  db: dbSchema.default(0),
  username: text(256),
  password: text(8192),
  /** How another client would have read the login in the URL that this came from. Named when it is refused. */
  otherReadings: z.array(z.enum(READINGS)).max(READINGS.length).default([]),
  /** What the application's client puts before every key. In double quotes it takes redis-cli's escapes. */
  prefix: text(1024),
  ring: z.enum(RINGS).default("hashring"),
  /** One for each shard, or none for equal shares. */
  weights: z.array(weightSchema).max(MAX_ADDRESSES).default([]),
  /** Also use the replicas that the primary reports, beside those listed. */
  discoverReplicas: z.boolean().default(false),
  readFromReplicas: z.boolean().default(false),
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
  /** The SSH server through which every address is reached. */
  sshAddress: text(300).refine((value) => value === "" || isHostAndPort(value), "must be host:port"),
  sshUsername: text(256),
  sshAuth: z.enum(SSH_AUTHS).default("agent"),
  sshKey: pem,
  sshPassphrase: text(8192),
  sshPassword: text(8192),
  /** The host key that the user accepted. Without one, known_hosts must vouch for the server. */
  sshFingerprint: text(100).refine(
    (value) => /^(SHA256:[A-Za-z0-9+/]{43})?$/.test(value),
    "must be SHA256: and 43 characters, as ssh-keygen -l prints it",
  ),
});

export const targetSchema = targetFields.superRefine((target, context) => {
  const { kind, addresses, weights } = target;
  const refuse = (field: keyof typeof target, message: string) =>
    context.addIssue({ code: "custom", path: [field], message });
  if (weights.length > 0 && weights.length !== addresses.length)
    refuse("weights", `needs one for each of the ${addresses.length} addresses`);
  if ((kind === "sharded" || kind === "replicas") && new Set(addresses).size < addresses.length)
    refuse("addresses", "has the same server twice");
  if (kind === "webdis" && (addresses.length > 1 || !addresses.every(isHostAndPort)))
    refuse("addresses", "must be one host:port for Webdis");
  if (target.sshAddress && !target.sshUsername) refuse("sshUsername", "is needed for an SSH tunnel");
});
export type Target = z.infer<typeof targetSchema>;

export const SECRET_FIELDS = [
  "password",
  "sentinelPassword",
  "tlsKey",
  "sshKey",
  "sshPassphrase",
  "sshPassword",
] as const;
export type SecretField = (typeof SECRET_FIELDS)[number];

export const ENVIRONMENTS = ["development", "staging", "production"] as const;
export type Environment = (typeof ENVIRONMENTS)[number];

export const profileSchema = z.object({
  name: z.string().trim().min(1).max(100),
  environment: z.enum(ENVIRONMENTS).nullable().default(null),
  readOnly: z.boolean().default(false),
  target: targetSchema,
  laravel: laravelSchema.optional(),
});
export type Profile = z.infer<typeof profileSchema>;

export type Topology = "single" | "cluster" | Exclude<Target["kind"], "direct">;

/** The input that every call about a Redis database shares. */
export const scopeSchema = z.object({
  connection: z.string().min(1),
  db: dbSchema.optional(),
  /** Narrows the call to one primary, to reach a key that lies on the wrong shard. */
  onNode: z.string().optional(),
});
export type Scope = z.infer<typeof scopeSchema>;
