import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "@playwright/test";
import { test } from "@/e2e/support/fixtures";
import { parseInfo } from "@/server/redis/info";
import { asText } from "@/server/redis/reply";
import { StreamReader } from "@/server/testing/stream-reader";
import { memoryMb, report } from "./measure";

const SECONDS = 10;
const PER_SECOND = 500;
const SETTLE_MS = 2000;

test("what 50 viewers cost Redis", async ({ startRedis, startHotset }) => {
  const redis = await startRedis();
  const { api, pid } = await startHotset([redis.url]);
  const node = await redis.database().ownerOf(Buffer.alloc(0));
  const info = async () => parseInfo(asText(await node.send(["INFO", "stats", "clients"])));

  /** Each viewer has the monitor and a subscription open, and asks for the header's figures as a page does. */
  async function costOf(viewers: number) {
    const open = () => [
      StreamReader.open(api, "monitor"),
      StreamReader.open(api, "pubsub", { channel: "orders" }),
    ];
    const streams = await Promise.all(Array.from({ length: viewers }, open).flat());
    await sleep(SETTLE_MS);
    const before = await info();
    for (let second = 0; second < SECONDS; second++) {
      const polls = Array.from({ length: viewers }, (_, viewer) => [
        api.call("metrics.vitals"),
        (second + viewer) % 5 === 0 && api.call("connections.databases", { recent: true }),
      ]).flat();
      const messages = Array.from({ length: PER_SECOND }, () => redis.run("PUBLISH", "orders", "paid"));
      await Promise.all([...polls, ...messages, sleep(1000)]);
    }
    const after = await info();
    for (const stream of streams) {
      await expect.poll(() => stream.last.seen).toBeGreaterThanOrEqual(SECONDS * PER_SECOND);
      stream.close();
    }
    const grown = (field: string) => Number(after.get(field)) - Number(before.get(field));
    return {
      connections: Number(after.get("connected_clients")),
      "commands beyond the workload's": grown("total_commands_processed") - SECONDS * PER_SECOND,
      "bytes sent": grown("total_net_output_bytes"),
    };
  }

  const one = new Map(Object.entries(await costOf(1)));
  for (const [what, fifty] of Object.entries(await costOf(50))) {
    report(`${what}, one viewer`, one.get(what) ?? Number.NaN, "");
    report(`${what}, 50 viewers over one`, fifty / (one.get(what) ?? Number.NaN), "×", { atMost: 1.1 });
  }
  report("Hotset's peak memory", memoryMb(pid, "peak"), "MB");
});
