import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { expect } from "@playwright/test";
import { MODES, type Report } from "@/lib/schemas/traffic";
import { redisTool } from "@/server/testing/redis";
import { test } from "../support/fixtures";
import { memoryMb, report, timeMs } from "./measure";

const WRITES = 200_000;
const READS = 1_300_000;

// redis-benchmark sends as fast as it can, so the rate is that of the slower of Redis and Hotset.
for (const mode of MODES) {
  for (const keys of [250_000, 5_000_000]) {
    test(`traffic: ${mode} recording over ${keys.toLocaleString("en")} keys`, async ({
      startRedis,
      startHotset,
    }) => {
      const redis = await startRedis();
      const hotset = await startHotset([redis.url]);
      const send = async (count: number, command: string) => {
        const args = `-p ${redis.sandbox.servers[0]?.port} -n ${count} -P 16 -c 20 -r ${keys} -q ${command}`;
        await promisify(execFile)(await redisTool("benchmark"), args.split(" "));
      };
      const { job } = await hotset.api.call<{ job: string }>("traffic.record", { mode, seconds: 600 });
      const ms = await timeMs(async () => {
        await Promise.all([
          send(WRITES, `SET item:__rand_int__ ${"v".repeat(100)} EX 600`),
          send(READS, "GET item:__rand_int__"),
        ]);
        await hotset.api.call("jobs.stop", { id: job });
        await hotset.api.jobEnd(job);
      });
      const { commands = 0, misses, server, notes } = (await hotset.api.jobEnd<Report>(job)).result ?? {};
      expect(commands, notes?.join(" ")).toBeGreaterThanOrEqual(WRITES + READS);
      if (mode === "exact") expect(misses).toBe(server?.misses);
      report("every command counted, until the report", commands / (ms / 1000), "commands/s", {
        atLeast: 200_000,
      });
      report("peak memory", memoryMb(hotset.pid, "peak"), "MB", { atMost: 350 });
    });
  }
}
