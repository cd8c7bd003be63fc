import { expect, test } from "vitest";
import type { Report } from "@/lib/schemas/traffic";
import type { Command } from "@/server/redis/reply";
import { startApp, startRedis } from "@/server/testing/fixtures";
import { pause, record, startBehindProxy } from "./fixtures/workload";

/** The steps that had any reads, as hits and misses. */
const busySteps = ({ prefixes: [row] }: Report) =>
  row?.timeline.filter(([hits, misses]) => hits + misses > 0);

/** Redis runs these together, so Hotset can ask nothing in between. */
const atOnce = (...commands: Command[]): Command[] => [["MULTI"], ...commands, ["EXEC"]];

test("misses that only their fills give away, while keys are unlisted, are in the timeline", async () => {
  const redis = await startRedis("single", { config: ['rename-command SCAN ""'] });
  const node = await redis.database().ownerOf(Buffer.alloc(0));
  const requests = Array.from({ length: 20 }, (_, id): Command[] => [
    ["GET", `item:${id}`],
    ["SET", `item:${id}`, "v"],
    ["GET", `item:${id}`],
  ]);
  const report = await record(await startApp(redis.url), "passive", () =>
    node.pipeline(atOnce(...requests.flat())),
  );
  expect(report).toMatchObject({ hits: 20, misses: 20, server: { hits: 20, misses: 20 } });
});

test("an answer that comes late is credited to the step of each read", async () => {
  const { redis, api, before } = await startBehindProxy({ config: ['rename-command SCAN ""'] });
  const report = await record(api, "passive", async () => {
    const readAgain = new Promise((resolve) =>
      before("MEMORY USAGE", async () => {
        await pause(redis, 1000);
        resolve(await redis.run("GET", "item:1"));
      }),
    );
    await redis.run("GET", "item:1");
    await readAgain;
  });
  expect(busySteps(report)).toEqual([
    [0, 1],
    [0, 1],
  ]);
});

test("in exact mode, a miss that is heard of late is credited to the step of its read", async () => {
  const { redis, api, before } = await startBehindProxy();
  const report = await record(api, "exact", async () => {
    await redis.run("SET", "item:1", "v");
    await redis.run("GET", "item:1");
    await redis.run("DEL", "item:1");
    await new Promise((resolve) =>
      // The proxy holds both streams back while this runs.
      before("INFO", async () => {
        await pause(redis, 500);
        await redis.run("GET", "item:1");
        await pause(redis, 1000);
        await redis.run("SET", "item:1", "v");
        resolve(await redis.run("GET", "item:1"));
      }),
    );
  });
  expect(busySteps(report)).toEqual([
    [1, 0],
    [0, 1],
    [1, 0],
  ]);
});

test("behind a slow link, the last reads are settled and in the timeline", async () => {
  const { redis, api, proxies } = await startBehindProxy({ config: ['rename-command SCAN ""'] });
  const report = await record(api, "passive", async () => {
    proxies.delayMs = 200;
    await redis.run("GET", "item:1");
  });
  expect(busySteps(report)).toEqual([[0, 1]]);
});
