import type { MonitorCommand } from "@/server/redis/resp/monitor-command";
import { byName, findOption, STORES } from "./look-ups";
import { POPS } from "./uses";

export const NO_TTL = Number.POSITIVE_INFINITY;
export const KEEP_TTL = -1;

/**
 * What a write does to one of its keys.
 * - set: replaces the value. fill: writes fields, as a cache does with a hash. add: any other growth.
 * - shrink: may remove the last item, and with it the key. store: may leave the key in any state.
 * - change: never creates or removes the key. rename: moves it to the command's second key.
 */
type Kind = "set" | "fill" | "add" | "shrink" | "store" | "change" | "expire" | "delete" | "rename" | "none";

export class Effect {
  kind: Kind = "none";
  ttlMs = KEEP_TTL;
  /** NX and XX concern the key for "set", and its TTL for "expire". */
  condition: "NX" | "XX" | "GT" | "LT" | "" = "";
  /** The words that hold the value, from `valueAt` up to `valueEnd`. */
  valueAt = 0;
  valueEnd = 0;

  /** Overwrites this with what the command does to its `nth` key. */
  load(command: MonitorCommand, nth: number): this {
    this.kind = "add";
    this.ttlMs = KEEP_TTL;
    this.condition = "";
    this.valueAt = command.key(nth) + 1;
    this.valueEnd = command.count;
    READERS.get(command.name)?.(this, command, nth);
    return this;
  }

  valueBytes(command: MonitorCommand): number {
    let bytes = 0;
    for (let at = this.valueAt; at < this.valueEnd; at++) bytes += command.size(at);
    return bytes;
  }
}

type Reader = (effect: Effect, command: MonitorCommand, nth: number) => void;

function ttlAt(command: MonitorCommand, at: number, unitMs: number, isAbsolute = false): number {
  const ms = Number(command.text(at)) * unitMs - (isAbsolute ? command.atUs / 1000 : 0);
  return Number.isNaN(ms) ? KEEP_TTL : Math.max(0, ms);
}

const TTL_OPTIONS = [
  ["EX", 1000, false],
  ["PX", 1, false],
  ["EXAT", 1000, true],
  ["PXAT", 1, true],
] as const;

function ttlOption(command: MonitorCommand, from: number): number | undefined {
  for (const [option, unitMs, isAbsolute] of TTL_OPTIONS) {
    const at = findOption(command, option, from);
    if (at) return ttlAt(command, at + 1, unitMs, isAbsolute);
  }
  return undefined;
}

const CONDITIONS = ["NX", "XX", "GT", "LT"] as const;
const conditionOf = (command: MonitorCommand, from = 3) =>
  CONDITIONS.find((option) => findOption(command, option, from)) ?? "";

function set(effect: Effect, valueAt: number, ttlMs: number, condition: Effect["condition"] = ""): void {
  effect.kind = "set";
  effect.valueAt = valueAt;
  effect.valueEnd = valueAt + 1;
  effect.ttlMs = ttlMs;
  effect.condition = condition;
}

function expire(effect: Effect, ttlMs: number, condition: Effect["condition"] = ""): void {
  effect.kind = ttlMs === KEEP_TTL ? "none" : ttlMs === 0 ? "delete" : "expire";
  effect.ttlMs = ttlMs;
  effect.condition = condition;
}

function kinds(first: Kind, others = first): Reader {
  return (effect, _, nth) => {
    effect.kind = nth === 0 ? first : others;
  };
}

const expiry =
  (unitMs: number, isAbsolute: boolean): Reader =>
  (effect, command) =>
    expire(effect, ttlAt(command, 2, unitMs, isAbsolute), conditionOf(command));

const readSet: Reader = (effect, command) => {
  const ttlMs = ttlOption(command, 3) ?? (findOption(command, "KEEPTTL", 3) ? KEEP_TTL : NO_TTL);
  set(effect, 2, ttlMs, conditionOf(command));
  // Valkey's IFEQ never creates the key, and whether it wrote depends on the old value.
  if (findOption(command, "IFEQ", 3)) effect.condition = "XX";
};

/** `MSETEX count key value … options` */
const readSetMany: Reader = (effect, command) => {
  const from = 2 + 2 * Number(command.text(1));
  const ttlMs = ttlOption(command, from) ?? (findOption(command, "KEEPTTL", from) ? KEEP_TTL : NO_TTL);
  set(effect, effect.valueAt, ttlMs, conditionOf(command, from));
};

/** Its TTL is the fields', which says nothing sure of the key. With FXX it creates nothing. */
const readSetFields: Reader = (effect, command) => {
  const fieldsAt = findOption(command, "FIELDS", 2);
  const onlyIfThere = findOption(command, "FXX", 2) || findOption(command, "XX", 2);
  effect.kind = onlyIfThere && onlyIfThere < fieldsAt ? "change" : "fill";
  effect.valueAt = fieldsAt + 2;
};

/** `LTRIM key 0 9` after a push is the usual capped list, and cannot empty it. */
const readTrim: Reader = (effect, command) => {
  effect.kind = command.text(2) === "0" && Number(command.text(3)) >= -1 ? "change" : "shrink";
};

const readGetEx: Reader = (effect, command) =>
  expire(effect, ttlOption(command, 2) ?? (findOption(command, "PERSIST", 2) ? NO_TTL : KEEP_TTL));

const readBitField: Reader = (effect, command) => {
  if (!findOption(command, "SET", 2) && !findOption(command, "INCRBY", 2)) effect.kind = "none";
};

const REMOVALS = "HDEL HGETDEL LREM SREM ZREM ZREMRANGEBYSCORE ZREMRANGEBYRANK ZREMRANGEBYLEX DELIFEQ";
const MODULE_REMOVALS = "JSON.DEL JSON.FORGET VREM";
const FIELD_EXPIRIES = "HEXPIRE HPEXPIRE HEXPIREAT HPEXPIREAT HPERSIST";

/** Any other write is taken to create its keys. */
const READERS = byName<Reader>([
  ["SET", readSet],
  ["SETEX", (effect, command) => set(effect, 3, ttlAt(command, 2, 1000))],
  ["PSETEX", (effect, command) => set(effect, 3, ttlAt(command, 2, 1))],
  ["GETSET MSET", (effect) => set(effect, effect.valueAt, NO_TTL)],
  ["SETNX MSETNX", (effect) => set(effect, effect.valueAt, NO_TTL, "NX")],
  [
    "RESTORE",
    (effect, command) => set(effect, 3, ttlAt(command, 2, 1, !!findOption(command, "ABSTTL", 4)) || NO_TTL),
  ],
  ["HSET HMSET JSON.SET", kinds("fill")],
  ["HSETEX", readSetFields],
  ["MSETEX", readSetMany],
  ["DEL UNLINK GETDEL MOVE MIGRATE", kinds("delete")],
  ["EXPIRE", expiry(1000, false)],
  ["PEXPIRE", expiry(1, false)],
  ["EXPIREAT", expiry(1000, true)],
  ["PEXPIREAT", expiry(1, true)],
  ["PERSIST", (effect) => expire(effect, NO_TTL)],
  ["GETEX", readGetEx],
  ["BITFIELD", readBitField],
  ["LTRIM", readTrim],
  [`${POPS} ${REMOVALS} ${MODULE_REMOVALS} RENAMENX`, kinds("shrink", "store")],
  ["RPOPLPUSH BRPOPLPUSH LMOVE BLMOVE SMOVE", kinds("shrink", "store")],
  ["RENAME", kinds("rename", "none")],
  [STORES, kinds("store", "none")],
  ["COPY SORT GEORADIUS GEORADIUSBYMEMBER", kinds("none", "store")],
  ["PFMERGE", kinds("add", "none")],
  [`LPUSHX RPUSHX LINSERT LSET XDEL XTRIM ${FIELD_EXPIRIES}`, kinds("change")],
  ["XREADGROUP XACK XCLAIM XAUTOCLAIM HGETEX", kinds("none")],
]);
