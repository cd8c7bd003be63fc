import { expect, it } from "vitest";
import { seededRandom, skewedRank } from "@/lib/random";
import type { Report } from "@/lib/schemas/traffic";
import { predictPolicy, predictTtl, ttlsOf } from "@/lib/what-if/predictions";
import { record } from "@/server/features/insights/recording/fixtures/workload";
import { startApp, startRedis } from "@/server/testing/fixtures";

it("predicts for a live cache family, from its observed hit ratio and the server's settings", async () => {
  const config = ["maxmemory 3mb", "maxmemory-policy allkeys-random"];
  const redis = await startRedis("single", { config });
  const api = await startApp(redis.url);
  const random = seededRandom(1);
  const work = async () => {
    for (let read = 0; read < 250; read++) {
      const key = `item:${skewedRank(random, 5000, 0.8)}`;
      if ((await redis.run("GET", key)) === null) await redis.run("SET", key, "v".repeat(2000), "EX", 600);
    }
  };
  const serve = () => Promise.all(Array.from({ length: 10 }, work));
  await serve();
  const { id, whatIf, prefixes } = await record(api, "exact", serve);

  const { hits = 0, misses = 0 } = prefixes[0] ?? {};
  const family = ttlsOf(whatIf, { prefix: "item:*", db: 0 });
  expect(family?.ttlMs).toBe(600_000);
  expect(predictTtl(family, 600_000)?.hitRatio.likely).toBeCloseTo(hits / (hits + misses), 3);
  expect(predictTtl(family, 3_600_000)?.hitRatio.likely).toBeLessThan(hits / (hits + misses) + 0.05);
  expect(whatIf?.policies).toMatchObject({ policy: "allkeys-random", assumesDefaults: false });
  expect(predictPolicy(whatIf, "allkeys-lfu")?.likely).toBeGreaterThan(hits / (hits + misses));
  expect(whatIf?.plannedSeconds).toBeUndefined();
  expect((await api.call<Report>("reports.get", { id })).whatIf).toEqual(whatIf);
});

it("lets a running recording go on, within the limit, and never shortens it", async () => {
  const api = await startApp((await startRedis()).url);
  const extend = (seconds: number) => api.call("traffic.extend", { seconds });
  await expect(extend(60)).rejects.toMatchObject({ code: "conflict" });

  const { job } = await api.call<{ job: string }>("traffic.record", { seconds: 2 });
  expect(await extend(3)).toEqual({ seconds: 3 });
  expect(await extend(1)).toEqual({ seconds: 3 });
  await expect(extend(601)).rejects.toMatchObject({ status: 400 });
  const { result } = await api.jobEnd<Report>(job);
  expect(result?.durationMs).toBeGreaterThan(2900);
  expect(result?.partial).toBe(false);
  await expect(extend(60)).rejects.toMatchObject({ code: "conflict" });
});
