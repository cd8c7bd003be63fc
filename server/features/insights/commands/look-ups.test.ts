import { expect, test } from "vitest";
import { splitArgs } from "@/lib/redis-cli/quoting";
import { record } from "@/server/features/insights/recording/fixtures/workload";
import { startApp, startRedis } from "@/server/testing/fixtures";
import { isBefore, isValkey } from "@/server/testing/redis";

const MAKE = {
  string: "SET @ 5",
  hash: "HSET @ f 1",
  list: "RPUSH @ 1 2",
  set: "SADD @ 1",
  zset: "ZADD @ 1 m",
  hll: "PFADD @ x",
  stream: "XADD @ 1-1 f v",
};

/** Each runs with keys A and B present, and again with them absent. Then A, B and D are read. */
const CASES: Record<keyof typeof MAKE, string> = {
  string: `GET A;GETEX A;GETEX A PXAT 1;GETDEL A;GETSET A 1;SET A 1 GET;SET A get;SET A 1 NX;SET A 1 XX;SETNX A 1;
    MSET A 1 D 2;MGET A B A;STRLEN A;GETRANGE A 0 1;APPEND A x;INCR A;GETBIT A 0;BITCOUNT A;BITFIELD A GET u4 0;
    BITFIELD A SET u4 0 1;EXISTS A B;TOUCH A B;TYPE A;TTL A;EXPIRE A 500;EXPIRE A -1;PEXPIREAT A 1;PERSIST A;
    DUMP A;OBJECT ENCODING A;MEMORY USAGE A;RENAME A D;UNLINK A B;HGET A f;EVAL "redis.call('GET',KEYS[2])" 2 A B;
    BITOP AND D A B;COPY A D;FLUSHDB;SET A 1 IFEQ 5;DELIFEQ A 5;MSETEX 2 A 1 D 2 EX 500;MSETEX 1 A 1 XX`,
  hash: `HGET A other;HMGET A f g;HGETALL A;HSCAN A 0;HINCRBY A f 1;HDEL A f;HTTL A FIELDS 1 f;HGETDEL A FIELDS 1 f;
    HSETEX A EX 500 FIELDS 1 f 2;HSETEX A FXX FIELDS 1 f 2;HEXPIREAT A 9999999999 FIELDS 1 f;HPERSIST A FIELDS 1 f`,
  list: "LRANGE A 0 1;LLEN A;LPUSHX A 1;LTRIM A 0 9;SORT A;SORT A STORE D;LPOP A;RPOPLPUSH A D",
  set: "SMEMBERS A;SINTER A B;SUNION A B;SDIFF A B;SUNIONSTORE D A B;SRANDMEMBER A 3;SPOP A",
  zset: "ZRANGE A 0 1;ZSCORE A m;ZUNIONSTORE D 2 A B;GEORADIUS A 1 1 1 km;ZPOPMIN A",
  hll: "PFCOUNT A B;PFADD A y;PFMERGE D A B",
  stream: "XRANGE A - +;XLEN A;XREAD STREAMS A B 0 0;XACK A g 1-1;XTRIM A MAXLEN 0",
};
/** Whether their keys exist afterwards depends on what the keys held. */
const UNSURE =
  /^(BITOP|COPY|HDEL|HGETDEL|DELIFEQ|SORT A STORE|LPOP|RPOPLPUSH|SUNIONSTORE|SPOP|ZUNIONSTORE|ZPOPMIN)/;

/** Redis 6.0 refuses the first and counts the others in its own way. In 8.6, a SET that compares is a hit. */
const COUNTED_OTHERWISE = [
  ...((await isBefore("6.2")) ? [/^(SET A 1 GET|OBJECT|SORT A STORE|[SZ]UNIONSTORE|SRANDMEMBER)/] : []),
  ...((await isBefore("8.4")) || (await isValkey()) ? [] : [/^SET A 1 IFEQ/]),
];

test("commands count as hits and misses just as the server counts them", async () => {
  const redis = await startRedis();
  const api = await startApp(redis.url);
  const node = await redis.database().ownerOf(Buffer.alloc(0));
  const counters = async () => {
    const info = String(await node.send(["INFO", "stats"]));
    return ["hits", "misses"].map((field) => Number(new RegExp(`keyspace_${field}:(\\d+)`).exec(info)?.[1]));
  };
  // Each round has keys of its own, or its set-up would pass for the fill after the last round's reads.
  const run = (line: string, family: string, isThere: boolean) => {
    const nameOf = (key: string) => `${family}:${key.charCodeAt(0) + (isThere ? 100 : 0)}`;
    const [name, ...args] = splitArgs(line.replace(/\b[ABD]\b/g, nameOf));
    return node.pipeline([[Buffer.from(name ?? []).toString(), ...args]]);
  };
  const truth = new Map<string, { line: string; hits: number; misses: number }>();
  const report = await record(api, "passive", async () => {
    // Only where keys have expired or were evicted is a write after a read taken for a miss.
    await node.send(["SET", "brief", 1, "PX", 1]);
    await expect.poll(async () => String(await node.send(["INFO", "stats"]))).toMatch(/expired_keys:1/);
    let index = 0;
    for (const [type, make] of Object.entries(MAKE)) {
      for (const line of CASES[type as keyof typeof MAKE].split(/;\s*/)) {
        const family = `case${String.fromCharCode(103 + Math.floor(index / 20), 103 + (index++ % 20))}`;
        const [hits = 0, misses = 0] = await counters();
        for (const isThere of [false, true]) {
          await run("DEL A B D", family, isThere);
          for (const key of isThere ? "AB" : "") await run(make.replace("@", key), family, isThere);
          await run(line, family, isThere);
          await run("EXISTS A B D", family, isThere);
        }
        // Enough keys for each case to stay a family of its own.
        await node.send(["DEL", ...Array.from({ length: 40 }, (_, id) => `${family}:${id}`)]);
        const after = await counters();
        truth.set(`${family}:*`, { line, hits: (after[0] ?? 0) - hits, misses: (after[1] ?? 0) - misses });
      }
    }
  });
  for (const [prefix, { line, hits, misses }] of truth) {
    const row = report.prefixes.find((other) => other.prefix === prefix) ?? expect.unreachable(line);
    if (COUNTED_OTHERWISE.some((pattern) => pattern.test(line))) continue;
    expect.soft(row.hits + row.misses + row.unknown, line).toBe(hits + misses);
    expect.soft(row.hits, line).toBeLessThanOrEqual(hits);
    expect.soft(row.misses, line).toBeLessThanOrEqual(misses);
    if (!UNSURE.test(line)) expect.soft(row.unknown, line).toBe(0);
  }
});
