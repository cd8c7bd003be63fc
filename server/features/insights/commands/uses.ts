import { byName } from "./look-ups";

/** What an app does to a key with a command. A family's role is read from the mix of these. */
export const USES = [
  // Reads: of a whole value, a hash's field, a collection's items, whether something is there, or its size or TTL.
  "get",
  "field",
  "items",
  "test",
  "peek",
  // Writes. A claim is a set that gives way to an existing key, and a trim drops items by their score.
  "set",
  "claim",
  "count",
  "push",
  "pop",
  "add",
  "trim",
  "renew",
  "delete",
  "other",
] as const;
export type Use = (typeof USES)[number];

/** Each use's place in USES. */
export const USE = Object.fromEntries(USES.map((use, at) => [use, at])) as Record<Use, number>;

export const POPS = "LPOP RPOP BLPOP BRPOP LMPOP BLMPOP SPOP ZPOPMIN ZPOPMAX BZPOPMIN BZPOPMAX ZMPOP BZMPOP";

const READS = byName([
  ["GET MGET GETEX GETDEL GETSET SET GETRANGE HGETALL HVALS JSON.GET JSON.MGET", USE.get],
  ["HGET HMGET HEXISTS HGETEX", USE.field],
  ["EXISTS SISMEMBER SMISMEMBER ZSCORE ZMSCORE GETBIT BF.EXISTS BF.MEXISTS CF.EXISTS", USE.test],
  ["TTL PTTL EXPIRETIME PEXPIRETIME TYPE STRLEN LLEN HLEN SCARD ZCARD ZCOUNT XLEN PFCOUNT", USE.peek],
  ["XREAD XREADGROUP XACK XCLAIM XAUTOCLAIM", USE.pop],
]);

const WRITES = byName([
  ["SET SETEX PSETEX MSET MSETEX GETSET HSET HMSET HSETEX HSETNX JSON.SET RESTORE", USE.set],
  ["SETNX MSETNX", USE.claim],
  ["INCR INCRBY INCRBYFLOAT DECR DECRBY HINCRBY HINCRBYFLOAT PFADD CL.THROTTLE", USE.count],
  ["LPUSH RPUSH LPUSHX RPUSHX XADD", USE.push],
  [`${POPS} RPOPLPUSH BRPOPLPUSH LMOVE BLMOVE`, USE.pop],
  ["SADD ZADD ZINCRBY GEOADD SETBIT", USE.add],
  ["ZREMRANGEBYSCORE", USE.trim],
  ["EXPIRE PEXPIRE EXPIREAT PEXPIREAT GETEX", USE.renew],
  ["DEL UNLINK GETDEL DELIFEQ DELEX", USE.delete],
]);

export const classifyRead = (name: string) => READS.get(name) ?? USE.items;

export function classifyWrite(name: string, isConditional: boolean): number {
  const use = WRITES.get(name) ?? USE.other;
  return use === USE.set && isConditional ? USE.claim : use;
}
