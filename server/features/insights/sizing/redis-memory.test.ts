import { expect, test } from "vitest";
import { BUCKET_BYTES, stringKeyBytes, TTL_BYTES } from "@/lib/lru/redis-memory";
import { readServerMemory } from "@/server/features/insights/recording/server-memory";
import { parseInfo } from "@/server/redis/info";
import { asNumber, asText } from "@/server/redis/reply";
import { startRedis } from "@/server/testing/fixtures";

// Versions of Redis lay keys out a little differently.
const within = (share: number, truth: number) => (estimate: number) => Math.abs(estimate / truth - 1) < share;

test("the sizes of keys and the server's overhead are those of a real server", async () => {
  const redis = await startRedis("single", { config: ["maxmemory 64mb", "maxmemory-policy allkeys-lru"] });
  const memory = async () => readServerMemory((await redis.onEach("INFO")).map(asText).map(parseInfo));
  for (const valueBytes of [300, 1000, 5000, 70_000]) {
    await redis.run("SET", "product:1234", "x".repeat(valueBytes));
    const [usage] = await redis.onEach("MEMORY", "USAGE", "product:1234");
    expect(stringKeyBytes(12, valueBytes)).toSatisfy(within(0.15, asNumber(usage)));
  }

  const keys = 10_000;
  const value = "x".repeat(700);
  await Promise.all(
    Array.from({ length: keys }, (_, at) => redis.run("SET", `product:${at}`, value, "EX", 600)),
  );
  const full = await memory();
  expect(full).toMatchObject({ keys, limitBytes: 64 * 2 ** 20, isFull: false, pushedOut: 0 });
  const modelled = keys * (stringKeyBytes(12, 700) + BUCKET_BYTES + TTL_BYTES) + (full?.fixedBytes ?? 0);
  expect(modelled).toSatisfy(within(0.07, full?.usedBytes ?? 0));

  await redis.onEach("CONFIG", "SET", "maxmemory", "4mb");
  await expect.poll(async () => (await memory())?.pushedOut).toBeGreaterThan(keys / 2);
  expect(await memory()).toMatchObject({ isFull: true });
});

test("primaries add up, and one without a limit leaves the whole without", () => {
  const node = (limit: number) =>
    parseInfo(
      `used_memory:900\r\nused_memory_startup:100\r\nmaxmemory:${limit}\r\nmaxmemory_policy:noeviction\r\nevicted_keys:0\r\nerrorstat_OOM:count=2\r\n`,
    );
  expect(readServerMemory([node(1000), node(3000)])).toMatchObject({
    primaries: 2,
    limitBytes: 4000,
    fixedBytes: 200,
    isFull: true,
    pushedOut: 4,
  });
  expect(readServerMemory([node(1000), node(0)])?.limitBytes).toBeNull();
  expect(readServerMemory([parseInfo("")])).toBeNull();
});
