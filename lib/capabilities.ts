/**
 * The commands that Hotset's controls depend on, each with arguments for probing it.
 * A probe is only ever queued and discarded; these arguments would change nothing even if it ran.
 */
export const PROBES = {
  INFO: ["server"],
  DBSIZE: [],
  SCAN: ["0", "COUNT", "1"],
  TYPE: ["hotset:probe"],
  PTTL: ["hotset:probe"],
  "MEMORY USAGE": ["hotset:probe"],
  "OBJECT IDLETIME": ["hotset:probe"],
  "CONFIG GET": ["databases"],
  "CONFIG SET": ["hotset-probe", ""],
  "CLIENT LIST": [],
  "CLIENT KILL": ["ID", "no ID"],
  "SLOWLOG GET": ["0"],
  "PUBSUB CHANNELS": ["hotset:probe"],
  SET: ["hotset:probe", "", "XX"],
  HSET: ["hotset:probe", "field", "value", "field without a value"],
  HPTTL: ["hotset:probe", "FIELDS", "1", "field"],
  LSET: ["hotset:probe", "no index", ""],
  SREM: ["hotset:probe", ""],
  ZADD: ["hotset:probe", "no score", ""],
  XADD: ["hotset:probe", "no ID", "field", "value"],
  "JSON.SET": ["hotset:probe", ".", "no JSON"],
  COPY: ["hotset:probe", "hotset:probe"],
  RENAMENX: ["hotset:probe", "hotset:probe"],
  DEL: ["hotset:probe"],
  UNLINK: ["hotset:probe"],
  PEXPIRE: ["hotset:probe", "no time"],
  DUMP: ["hotset:probe"],
  RESTORE: ["hotset:probe", "0", ""],
  WATCH: ["hotset:probe"],
  EVAL: ["return 0", "0"],
  MONITOR: [],
} as const satisfies Record<string, readonly string[]>;

export type ProbedCommand = keyof typeof PROBES;

/** Why each unusable command is off. A command that is absent here is usable, as far as is known. */
export type Unavailable = Partial<Record<ProbedCommand, string>>;
