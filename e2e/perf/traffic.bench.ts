import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { expect } from "@playwright/test";
import { MODES, type Report } from "@/lib/schemas/traffic";
import { redisTool, type TestRedis } from "@/server/testing/redis";
import { test } from "../support/fixtures";
import { withBareMonitor } from "./bare-monitor";
import { memoryMb, report, timeMs } from "./measure";

const WRITES = 120_000;
const READS = 1_080_000;

/** As fast as Redis takes it, over keys that are all equally likely: the worst case for the recorder's tables. */
async function flood(redis: TestRedis, keys: number): Promise<void> {
  const send = async (count: number, command: string) => {
    const args = `-p ${redis.sandbox.servers[0]?.port} -n ${count} -P 100 -c 4 -r ${keys} -q ${command}`;
    await promisify(execFile)(await redisTool("benchmark"), args.split(" "));
  };
  await Promise.all([
    send(WRITES, `SET item:__rand_int__ ${"v".repeat(100)} EX 600`),
    send(READS, "GET item:__rand_int__"),
  ]);
}

for (const keys of [20_000, 1_000_000]) {
  test(`recording traffic over ${keys.toLocaleString("en")} keys`, async ({ startRedis, startHotset }) => {
    const redis = await startRedis();
    const bareMs = await withBareMonitor(redis, () => timeMs(() => flood(redis, keys)));
    report("a bare socket that counts lines", (WRITES + READS) / (bareMs / 1000), "commands/s");
    for (const mode of MODES) {
      await redis.onEach("FLUSHALL");
      const hotset = await startHotset([redis.url]);
      const { job } = await hotset.api.call<{ job: string }>("traffic.record", { mode, seconds: 600 });
      const ms = await timeMs(async () => {
        await flood(redis, keys);
        await hotset.api.call("jobs.stop", { id: job });
        await hotset.api.jobEnd(job);
      });
      const { commands = 0, misses, server, notes } = (await hotset.api.jobEnd<Report>(job)).result ?? {};
      expect(commands, notes?.join(" ")).toBeGreaterThanOrEqual(WRITES + READS);
      if (mode === "exact") expect(misses).toBe(server?.misses);
      report(`${mode}: all counted and reported`, commands / (ms / 1000), "commands/s", { atLeast: 200_000 });
      report(`${mode}: against the bare socket`, bareMs / ms, "×");
      report(`${mode}: peak memory`, memoryMb(hotset.pid, "peak"), "MB", { atMost: 250 });
      await hotset.stop();
    }
  });
}
