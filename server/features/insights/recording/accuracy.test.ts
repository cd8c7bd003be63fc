import { describe, expect, test } from "vitest";
import { MODES, type Mode, type Report } from "@/lib/schemas/traffic";
import { RedisSortedSetCache } from "@/server/engines/reference-caches/sorted-set-cache";
import { asFields, asText } from "@/server/redis/reply";
import { startApp, startRedis } from "@/server/testing/fixtures";
import { TOPOLOGIES } from "@/server/testing/redis";
import { CountingApp, record } from "./fixtures/workload";

function expectTruth(report: Report, mode: Mode, { truth }: CountingApp): void {
  const counted = Object.fromEntries(
    report.prefixes.map(({ prefix, hits, misses }) => [prefix, { hits, misses }]),
  );
  expect(Object.keys(counted).sort()).toEqual(Object.keys(truth).sort());
  expect(report.unknown).toBe(0);
  if (mode === "exact") expect(counted).toEqual(truth);
  for (const [prefix, { hits, misses }] of Object.entries(truth)) {
    const row = counted[prefix] ?? { hits: 0, misses: 0 };
    expect(row.hits + row.misses, prefix).toBe(hits + misses);
    expect(Math.abs(row.hits - hits) / (hits + misses), prefix).toBeLessThan(0.02);
  }
  for (const { causes, misses } of report.prefixes)
    expect(Object.values(causes).reduce((sum, count) => sum + count)).toBe(misses);
}

describe.each(TOPOLOGIES)("on %s", (topology) => {
  test("both methods equal the truth, and the server's counters, at once", async () => {
    const redis = await startRedis(topology);
    const api = await startApp(redis.url);
    const app = new CountingApp(redis, 300);
    await app.warm();
    let exact: Report | undefined;
    const passive = await record(api, "passive", async () => {
      exact = await record(api, "exact", () => app.serve(600));
    });
    for (const report of [passive, exact ?? expect.unreachable()]) {
      expectTruth(report, "exact", app);
      expect(report.server).toMatchObject({ hits: report.hits, misses: report.misses });
    }
    const settings = async () =>
      (await redis.onEach("CONFIG", "GET", "notify-keyspace-events")).map((reply) =>
        asText(asFields(reply).get("notify-keyspace-events")),
      );
    await expect.poll(async () => (await settings()).join("")).toBe("");
  });
});

test.each(MODES)("%s mode under eviction", async (mode) => {
  const redis = await startRedis("single", { config: ["maxmemory 3mb", "maxmemory-policy allkeys-lru"] });
  const api = await startApp(redis.url);
  const app = new CountingApp(redis, 2000);
  await app.warm();
  const report = await record(api, mode, () => app.serve(5000));
  expect(report.server?.evicted).toBeGreaterThan(2000);
  expectTruth(report, mode, app);
  for (const prefix of ["item:*", "session:*"])
    expect(report.prefixes.find((row) => row.prefix === prefix)?.causes.evicted).toBeGreaterThan(50);
});

test.each(MODES)("%s mode tells why keys miss, and what a miss costs", async (mode) => {
  const redis = await startRedis();
  const api = await startApp(redis.url);
  await redis.run("SET", "gone:1", "v");
  const report = await record(api, mode, async () => {
    await redis.run("SET", "brief:1", "v", "PX", 1);
    await redis.run("DEL", "gone:1");
    await redis.run("GET", "cold:1");
    await redis.run("BLPOP", "pause", 0.05);
    await redis.run("SET", "cold:1", "v", "EX", 60);
    for (const key of ["brief:1", "gone:1", "typo:1", "typo:2", "typo:2", "cold:1"])
      await redis.run("GET", key);
  });
  const rows = Object.fromEntries(report.prefixes.map((row) => [row.prefix, row]));
  expect(rows).toMatchObject({
    "brief:*": { causes: { expired: 1 } },
    "gone:*": { causes: { deleted: 1 } },
    "cold:*": { hits: 1, writes: 1, ttlMs: 60_000, causes: { cold: 1, neverWritten: 0 } },
    "typo:*": { causes: { neverWritten: 3 }, mostMissed: [{ key: "typo:2", misses: 2 }, { key: "typo:1" }] },
  });
  expect(report.prefixes[0]?.prefix).toBe("cold:*");
  expect(report.prefixes[0]?.lostMs).toBeGreaterThanOrEqual(49);
});

test.each(MODES)("%s mode leaves out Hotset's own look-ups, even of the app's keys", async (mode) => {
  const redis = await startRedis();
  const api = await startApp(redis.url);
  await redis.run("SET", "user:1", "v");
  const lookUp = () => api.call("keys.describe", { keys: ["user:1", "user:2", "user:3", "nobody:1"] });
  const report = await record(api, mode, async () => {
    await lookUp();
    for (const key of ["user:1", "user:2"]) await redis.run("GET", key);
    await lookUp();
    await redis.run("SET", "user:3", "v");
    await redis.run("GET", "user:3");
  });
  expect(report.commands).toBe(4);
  expect(report.prefixes).toMatchObject([{ prefix: "user:*", hits: 2, misses: 1, unknown: 0, writes: 1 }]);
  expect(await api.call("metrics.current")).toMatchObject({ hits: 2, misses: 1 });
});

test("passive mode takes no read of an app's own LRU for a miss, though writes follow some", async () => {
  const redis = await startRedis();
  const api = await startApp(redis.url);
  const cache = new RedisSortedSetCache(redis.database(), { name: "recent:{1}", capacity: 5 });
  await cache.put("first", "v");
  const report = await record(api, "passive", async () => {
    for (let at = 0; at < 60; at++) {
      await cache.entries();
      await cache.put(`term ${at}`, "v");
    }
  });
  expect(report.hits + report.unknown).toBe(report.server?.hits);
  expect([report.misses, report.server?.misses]).toEqual([0, 0]);
});

test("exact mode cuts both streams at one point while traffic goes on", async () => {
  const redis = await startRedis();
  const api = await startApp(redis.url);
  let isBusy = true;
  const traffic = (async () => {
    for (let id = 0; isBusy; id++) await redis.run("GET", `absent:${id % 50}`);
  })();
  const report = await api.job<Report>("traffic.record", { mode: "exact", seconds: 0.3 });
  isBusy = false;
  await traffic;
  expect(report).toMatchObject({ hits: 0, misses: report?.commands, partial: false });
  expect(report?.commands).toBeGreaterThan(0);
});
