import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { expect } from "@playwright/test";
import { PrefixGroups } from "@/lib/prefix/groups";
import type { MemoryReport } from "@/lib/schemas/memory";
import { asArray, asNumber } from "@/server/redis/reply";
import { redisTool, type TestRedis } from "@/server/testing/redis";
import { test } from "../support/fixtures";
import type { HotsetProcess } from "../support/hotset-process";
import { median, memoryMb, report, timeMs } from "./measure";

const MILLION = 1_000_000;
const FAMILIES = ["user", "shop:product", "laravel-database-laravel-cache-page", "api/v2/orders"];
const CONFIG = {
  config: ["enable-debug-command yes", "slowlog-log-slower-than 500", "slowlog-max-len 100000"],
};
/** Small enough for each step to be answered in time. */
const FILL_STEP = 250_000;

async function fill(redis: TestRedis, from: number, to: number, valueBytes: number): Promise<void> {
  for (let step = from / FILL_STEP; step < to / FILL_STEP; step++) {
    await redis.onEach(
      "DEBUG",
      "POPULATE",
      FILL_STEP,
      `${FAMILIES[step % FAMILIES.length]}:${step}`,
      valueBytes,
    );
  }
  await redis.onEach("SLOWLOG", "RESET");
}

const analyseAll = (hotset: HotsetProcess, keys: number) =>
  timeMs(async () =>
    expect((await hotset.api.job<MemoryReport>("memory.analyze", { full: true }))?.keys).toBe(keys),
  );

test("memory of a million keys", async ({ startRedis, startHotset }) => {
  const redis = await startRedis("single", CONFIG);
  await fill(redis, 0, MILLION, 100);
  const hotset = await startHotset([redis.url]);
  const sampleMs = await timeMs(() => hotset.api.job("memory.analyze"));
  const runs: number[] = [];
  for (let run = 0; run < 3; run++) runs.push(await analyseAll(hotset, MILLION));
  const [slow] = await redis.onEach("SLOWLOG", "GET", -1);
  const longestMs = Math.max(0.5, ...asArray(slow).map((entry) => asNumber(asArray(entry)[2]) / 1000));
  const cli = await redisTool("cli");
  const peerMs = await timeMs(() => promisify(execFile)(cli, ["-u", redis.url, "--memkeys"]));

  report("memory: redis-cli --memkeys", peerMs, "ms");
  report("memory: a sample", sampleMs, "ms");
  report("memory: every key", median(runs), "ms");
  report("memory: every key, against redis-cli --memkeys", median(runs) / peerMs, "×", { atMost: 0.4 });
  report("memory: longest command in Redis", longestMs, "ms", { atMost: 10 });
  report("memory: Hotset's peak", memoryMb(hotset.pid, "peak"), "MB", { atMost: 300 });
});

test("memory of ten million keys", async ({ startRedis, startHotset }) => {
  const redis = await startRedis("single", CONFIG);
  await fill(redis, 0, MILLION, 8);
  const hotset = await startHotset([redis.url]);
  const oneMs = await analyseAll(hotset, MILLION);
  const onePeakMb = memoryMb(hotset.pid, "peak");
  await fill(redis, MILLION, 10 * MILLION, 8);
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
