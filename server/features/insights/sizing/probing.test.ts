import { expect, test } from "vitest";
import { changeAt, gainAtTwice } from "@/lib/lru/sizing-curve";
import { caveatsOf, describeSizing } from "@/lib/lru/sizing-words";
import type { Sizing } from "@/lib/schemas/sizing";
import { record } from "@/server/features/insights/recording/fixtures/workload";
import { asNumber } from "@/server/redis/reply";
import { startApp, startRedis } from "@/server/testing/fixtures";
import { fetched } from "@/server/testing/newer-servers";
import type { TestRedis } from "@/server/testing/redis";

const KEYS = 1000;
const VALUE = "v".repeat(8000);
const [redis6, redis86] = [await fetched("redis-6"), await fetched("redis-8.6")];

const times = (count: number, work: (id: number) => Promise<unknown>) =>
  Promise.all(Array.from({ length: count }, (_, id) => work(id)));
const familyOf = (sizing: Sizing | null, prefix: string) =>
  sizing?.probes?.families.find((family) => family.prefix === prefix);

/** As many `new:*` keys that were used some minutes ago as `old:*` keys that have been idle for two hours. */
async function startWarm(...[topology, options]: Parameters<typeof startRedis>) {
  const redis = await startRedis(topology, options);
  await redis.run("SET", "model", VALUE);
  const dump = (await redis.run("DUMP", "model")) as Buffer;
  await redis.run("DEL", "model");
  const isLfu = String(options?.config).includes("lfu");
  for (const [family, idleSeconds, counter] of [["new", 300, 4] as const, ["old", 7200, 0] as const])
    await times(KEYS, (id) =>
      redis.run(
        "RESTORE",
        `${family}:${id}`,
        0,
        dump,
        ...(isLfu ? ["FREQ", counter] : ["IDLETIME", idleSeconds + id]),
      ),
    );
  return redis;
}

/** Of the 1,000 reads, 100 are of the oldest keys, which half the memory would not hold. */
async function readBoth(redis: TestRedis) {
  for (let id = 0; id < 900; id++) await redis.run("GET", `new:${id % 300}`);
  for (let id = 0; id < 100; id++) await redis.run("GET", `old:${KEYS - 1 - id}`);
}

async function lookUpsOn(redis: TestRedis): Promise<number> {
  const stats = (await redis.onEach("INFO", "stats")).join();
  return [...stats.matchAll(/keyspace_(?:hits|misses):(\d+)/g)].reduce(
    (sum, [, count]) => sum + Number(count),
    0,
  );
}

/** Misses and stores 2 MB of keys, one by one, since a pipeline's buffer would evict keys too. */
async function fill(redis: TestRedis, family: string) {
  for (let id = 0; id < 250; id++)
    if ((await redis.run("GET", `${family}:${id}`)) === null)
      await redis.run("SET", `${family}:${id}`, VALUE);
}

/** Fills the server, so that each new key pushes one out. */
async function limitToUse(redis: TestRedis) {
  const [info] = await redis.onEach("INFO", "memory");
  await redis.onEach(
    "CONFIG",
    "SET",
    "maxmemory",
    Number(/used_memory:(\d+)/.exec(String(info))?.[1]) + 2 ** 20,
  );
  await fill(redis, "filler");
}

test.for([
  ["single", true],
  ["single", false],
  ["cluster", true],
  ["cluster", false],
] as const)(
  "half the memory loses the reads of the oldest keys: %s, MONITOR %s",
  async ([topology, monitor]) => {
    const redis = await startWarm(topology);
    const { sizing, method } = await record(await startApp(redis.url), "passive", () => readBoth(redis), {
      monitor,
    });
    expect(method).toBe(monitor ? "passive" : "scan");
    expect(sizing).toMatchObject({
      verdict: "not-the-limit",
      here: { hitRatio: 1, hasLimit: false },
      probes: { withMonitor: monitor, keys: 2 * KEYS, problem: null },
    });
    expect(sizing && changeAt(sizing, 0.5)?.likely).toBeCloseTo(-0.1, 1);
    expect(familyOf(sizing, "new:*")).toMatchObject({ keys: KEYS, longIdleBytes: 0 });
    expect(familyOf(sizing, "old:*")?.longIdleBytes).toBeGreaterThan(KEYS * VALUE.length);
  },
);

test("a server whose old keys are never read could be halved", async () => {
  const redis = await startWarm();
  const read = () => times(600, (id) => redis.run("GET", `new:${id % 300}`));
  const { sizing } = await record(await startApp(redis.url), "passive", read, { monitor: false });
  expect(sizing && describeSizing(sizing).detail).toMatch(
    /^You could limit this server to .* and lose no hits/,
  );
  expect(sizing && caveatsOf(sizing).join()).toContain("This server uses noeviction");
});

test.for([
  ["this Redis", undefined],
  ["Redis 6.0", redis6],
])(
  "probes leave idle times alone, and are left out of Hotset's counts: %s",
  async ([name, binary], { skip }) => {
    if (name === "Redis 6.0" && !binary) skip();
    const redis = await startWarm("single", { binary });
    const api = await startApp(redis.url);
    const work = async () => {
      await readBoth(redis);
      // Redis 6.0 does not count the second probe of a key that is gone.
      await times(50, (id) => redis.run("DEL", `new:${KEYS - 1 - id}`));
    };
    const before = await lookUpsOn(redis);
    const { sizing, server } = await record(api, "passive", work, { monitor: false });
    expect(server).toMatchObject({ hits: 1000, misses: 0 });
    expect(await api.call("metrics.current")).toMatchObject({ hits: before + 1000, misses: 0 });
    // The scan for findings asks for each key's type and TTL as well.
    expect((await lookUpsOn(redis)) - before).toBe(1000 + 2 * 2 * KEYS + (sizing?.probes?.lookUps ?? 0));
    expect(await redis.onEach("INFO", "commandstats").then(String)).not.toContain("cmdstat_monitor");
    const node = await redis.database().ownerOf(Buffer.alloc(0));
    const idle = await times(900, async (id) =>
      asNumber(await node.send(["OBJECT", "IDLETIME", `old:${id}`])),
    );
    expect(Math.min(...idle.map(Number))).toBeGreaterThanOrEqual(7200);
  },
);

test("without MONITOR, each family has its use and its evictions", async () => {
  const redis = await startWarm("single", { config: ["maxmemory-policy allkeys-lru"] });
  await limitToUse(redis);
  const work = async () => {
    await readBoth(redis);
    await fill(redis, "late");
  };
  const { sizing, server, durationMs } = await record(await startApp(redis.url), "passive", work, {
    monitor: false,
  });
  const [fresh, old] = [familyOf(sizing, "new:*"), familyOf(sizing, "old:*")];
  expect((fresh?.usedPerSecond ?? 0) / (old?.usedPerSecond ?? 0)).toBeGreaterThan(2.5);
  expect(old?.usedPerSecond).toBeGreaterThan(0);
  expect((old?.evictedPerSecond ?? 0) * (durationMs / 1000)).toBeGreaterThan(
    0.8 * (server?.evicted ?? Number.NaN),
  );
  expect([fresh?.expiredPerSecond, old?.expiredPerSecond]).toEqual([0, 0]);
});

test("under LFU the counters show use, but not how long a key has been idle", async () => {
  const redis = await startWarm("single", { config: ["maxmemory-policy allkeys-lfu", "lfu-decay-time 0"] });
  const { sizing } = await record(await startApp(redis.url), "passive", () => readBoth(redis), {
    monitor: false,
  });
  expect(sizing && changeAt(sizing, 0.5)?.likely).toBeLessThan(-0.09);
  expect(familyOf(sizing, "old:*")).toMatchObject({ longIdleBytes: null, usedPerSecond: expect.any(Number) });
  expect(sizing && caveatsOf(sizing).join()).toContain("Under allkeys-lfu");
});

test.for([
  ["OBJECT is renamed", ['rename-command OBJECT ""', "maxmemory-policy allkeys-lru"], undefined, /OBJECT/],
  ["the policy is LRM", ["maxmemory-policy allkeys-lrm"], redis86, /last write/],
] as const)(
  "the gain is unknown, with the reason, where %s",
  async ([name, config, binary, reason], { skip }) => {
    if (name.endsWith("LRM") && !binary) skip();
    const redis = await startWarm("single", { config: [...config], binary });
    await limitToUse(redis);
    const api = await startApp(redis.url);
    for (const monitor of [true, false]) {
      const work = async () => {
        await readBoth(redis);
        await fill(redis, `late-${monitor}`);
      };
      const { sizing } = await record(api, "passive", work, { monitor });
      expect(sizing).toMatchObject({
        verdict: "unknown",
        probes: { problem: expect.stringMatching(reason) },
      });
      expect(gainAtTwice(sizing)).toBeNull();
    }
  },
);

test("keys that the user may not see make the sample unfair, so there is no curve from it", async () => {
  const redis = await startWarm();
  await redis.onEach("ACL", "SETUSER", "viewer", "on", ">pw", "+@all", "~new:*");
  const api = await startApp(`redis://viewer:pw@${redis.address}`);
  const { sizing } = await record(api, "passive", () => readBoth(redis), { monitor: false });
  expect(sizing?.probes?.problem).toContain("may not see");
  expect(sizing && changeAt(sizing, 0.5)).toBeNull();
});
