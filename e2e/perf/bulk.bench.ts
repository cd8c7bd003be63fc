import { createReadStream, createWriteStream } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { expect } from "@playwright/test";
import { test } from "@/e2e/support/fixtures";
import type { HotsetProcess } from "@/e2e/support/hotset-process";
import { growKeyspace, runRedisCli, WITH_DEBUG } from "./keyspace";
import { memoryMb, report, timeMs } from "./measure";

const KEYS = 200_000;

async function exportTo({ api }: HotsetProcess, file: string): Promise<void> {
  const { body } = await api.fetch(`/api/export?connection=${api.connection}`);
  await pipeline(body ?? [], createWriteStream(file));
}

function importFrom({ api, url }: HotsetProcess, file: string): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const path = `/api/import?connection=${api.connection}`;
    const upload = request(url + path, { method: "POST" }, (response) => resolve(json(response)));
    pipeline(createReadStream(file), upload).catch(reject);
  });
}

async function roundTrip(hotset: HotsetProcess, file: string, keys: number) {
  const selection = { kind: "pattern", pattern: "*" };
  const times = {
    export: await timeMs(() => exportTo(hotset, file)),
    delete: await timeMs(() => hotset.api.job("bulk.delete", { selection, confirm: true })),
    import: await timeMs(async () =>
      expect(await importFrom(hotset, file)).toMatchObject({ result: { imported: keys } }),
    ),
  };
  return Object.entries(times);
}

test("many small keys", async ({ startRedis, startHotset, dataDir }) => {
  const redis = await startRedis("single", WITH_DEBUG);
  await growKeyspace(redis, KEYS, 100);
  const hotset = await startHotset([redis.url]);
  const peerMs = await timeMs(() => runRedisCli(redis, "--memkeys"));
  for (const [what, ms] of await roundTrip(hotset, join(dataDir, "export.jsonl"), KEYS + 1)) {
    report(`${what} 200,000 keys`, (KEYS / ms) * 1000, "keys/s");
    report(`${what}, against redis-cli --memkeys`, ms / peerMs, "×");
  }
  report("peak memory", memoryMb(hotset.pid, "peak"), "MB", { atMost: 300 });
});

test("huge values", async ({ startRedis, startHotset, dataDir }) => {
  const redis = await startRedis();
  await redis.run("SET", "string", Buffer.alloc(300 * 1024 * 1024, 0xfe));
  const items = Array.from({ length: 10_000 }, (_, at) => `item ${at}`);
  for (let round = 0; round < 200; round++) await redis.run("RPUSH", "list", ...items);
  const hotset = await startHotset([redis.url]);
  for (const [what, ms] of await roundTrip(hotset, join(dataDir, "export.jsonl"), 2))
    report(`${what} a string of 300 MB and a list of 2 million`, ms / 1000, "s");
  report("peak memory", memoryMb(hotset.pid, "peak"), "MB", { atMost: 300 });
});
