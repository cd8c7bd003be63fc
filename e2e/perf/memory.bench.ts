import { expect } from "@playwright/test";
import { PrefixGroups } from "@/lib/prefix/groups";
import type { MemoryReport } from "@/lib/schemas/memory";
import { asArray, asNumber } from "@/server/redis/reply";
import { test } from "../support/fixtures";
import type { HotsetProcess } from "../support/hotset-process";
import { growKeyspace, runRedisCli, WITH_DEBUG } from "./keyspace";
import { median, memoryMb, report, timeMs } from "./measure";

const MILLION = 1_000_000;
const FAMILIES = ["user", "shop:product", "laravel-database-laravel-cache-page", "api/v2/orders"];

/** The keyspace has one key more than its size, the needle. */
const analyseAll = (hotset: HotsetProcess, keys: number) =>
  timeMs(async () =>
    expect((await hotset.api.job<MemoryReport>("memory.analyze", { full: true }))?.keys).toBe(keys + 1),
  );

test("memory of a million keys", async ({ startRedis, startHotset }) => {
  const redis = await startRedis("single", WITH_DEBUG);
  await growKeyspace(redis, MILLION, 100);
  await redis.onEach("CONFIG", "SET", "slowlog-log-slower-than", 500);
  await redis.onEach("CONFIG", "SET", "slowlog-max-len", 100_000);
  await redis.onEach("SLOWLOG", "RESET");
  const hotset = await startHotset([redis.url]);
  const sampleMs = await timeMs(() => hotset.api.job("memory.analyze"));
  const runs: number[] = [];
  for (let run = 0; run < 3; run++) runs.push(await analyseAll(hotset, MILLION));
  const [slow] = await redis.onEach("SLOWLOG", "GET", -1);
  const slowMs = asArray(slow).map((entry) => asNumber(asArray(entry)[2]) / 1000);
  const peerMs = await timeMs(() => runRedisCli(redis, "--memkeys"));

  report("memory: redis-cli --memkeys", peerMs, "ms");
  report("memory: a sample", sampleMs, "ms");
  report("memory: every key", median(runs), "ms");
  report("memory: every key, against redis-cli --memkeys", median(runs) / peerMs, "×", { atMost: 0.4 });
  report("memory: median command in the slow log", median(slowMs), "ms");
  report("memory: longest command in the slow log", Math.max(...slowMs), "ms", { atMost: 10 });
  report("memory: Hotset's peak", memoryMb(hotset.pid, "peak"), "MB", { atMost: 300 });
});

test("memory of ten million keys", async ({ startRedis, startHotset }) => {
  const redis = await startRedis("single", WITH_DEBUG);
  await growKeyspace(redis, MILLION, 8);
  const hotset = await startHotset([redis.url]);
  const oneMs = await analyseAll(hotset, MILLION);
  const onePeakMb = memoryMb(hotset.pid, "peak");
  await growKeyspace(redis, 10 * MILLION, 8);
  const tenMs = await analyseAll(hotset, 10 * MILLION);
  const tenPeakMb = memoryMb(hotset.pid, "peak");

  report("memory: ten million keys", tenMs, "ms");
  report("memory: time, ten million keys against one million", tenMs / oneMs, "×", { atMost: 10 });
  report("memory: Hotset's peak at ten million keys", tenPeakMb, "MB", { atMost: 300 });
  report("memory: peak, ten million keys against one million", tenPeakMb / onePeakMb, "×", { atMost: 1.2 });
});

test("prefix grouping", async () => {
  const names = Array.from({ length: MILLION }, (_, id) => {
    const rest = [`${id}`, `${id}:cart`, crypto.randomUUID(), `by-${id.toString(36)}-slug`][id % 4];
    return Buffer.from(`${FAMILIES[(id >> 2) % FAMILIES.length]}:${rest}`);
  });
  const groups = new PrefixGroups({ create: () => true, merge() {} });
  const ms = await timeMs(() => {
    for (const name of names) groups.tallyOf(name);
  });
  report("prefix grouping", (MILLION / ms) * 1000, "names/s", { atLeast: 500_000 });
});
