import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import { expect } from "@playwright/test";
import { SizingModel } from "@/lib/lru/sizing-model";
import { seededRandom, skewedRank } from "@/lib/random";
import type { TraceResult } from "@/lib/schemas/sizing";
import { test } from "../support/fixtures";
import type { HotsetProcess } from "../support/hotset-process";
import { memoryMb, report, timeMs } from "./measure";
import { needTraces, readTrace, TRACES_FOLDER } from "./traces";

interface Exact {
  requests: number;
  distinctKeys: number;
  lruHits: Record<string, number>;
}

const exactResults = (): Record<string, Exact> =>
  JSON.parse(readFileSync(join(TRACES_FOLDER, "exact-lru.json"), "utf8"));

const fileOf = (name: string) => Buffer.from(Array.from(readTrace(name), (id) => `item:${id}`).join("\n"));

async function upload(hotset: HotsetProcess, body: BodyInit, query: string): Promise<TraceResult> {
  const response = await hotset.api.fetch(`/api/traces?${query}`, { method: "POST", body });
  expect(response.status).toBe(200);
  return response.json();
}

test("the curve against a true LRU", async ({ startRedis, startHotset }) => {
  needTraces();
  const hotset = await startHotset([(await startRedis()).url]);
  for (const [name, { requests, distinctKeys, lruHits }] of Object.entries(exactResults())) {
    const file = fileOf(name);
    const points = Object.entries(lruHits).map(([keys, hits]) => ({ keys: Number(keys), hits }));
    const sizes = `sizes=${Object.keys(lruHits)}`;
    expect(await upload(hotset, file, sizes)).toMatchObject({ requests, distinctKeys, points, exact: true });
    report(`${name}: sizes at which the hits are exactly a true LRU's`, points.length, `of ${points.length}`);

    const sampled = await upload(hotset, file, `${sizes}&maxKeys=8000`);
    expect(sampled.exact).toBe(false);
    const errors = sampled.points.map(({ keys, hits }) => Math.abs(hits - (lruHits[keys] ?? 0)) / requests);
    const mean = errors.reduce((sum, error) => sum + error) / errors.length;
    report(`${name}: mean error with a sample of 8,000 keys`, 100 * mean, "points", { atMost: 1.5 });
  }
});

test("five million requests", async ({ startRedis, startHotset }) => {
  needTraces();
  const file = fileOf("orm-busy");
  const { url } = await startRedis();
  const peerMs = await timeMs(() => new Set(file.toString("latin1").split("\n")));
  for (const [kind, body] of Object.entries({ plain: file, gzipped: gzipSync(file, { level: 1 }) })) {
    const hotset = await startHotset([url]);
    let isDone = false;
    let slowestMs = 0;
    const asking = (async () => {
      for (; !isDone; await sleep(50))
        slowestMs = Math.max(slowestMs, await timeMs(() => hotset.api.call("connections.list")));
    })();
    const ms = await timeMs(async () =>
      expect((await upload(hotset, body, "sizes=1000")).requests).toBe(5e6),
    );
    isDone = true;
    await asking;
    report(`${kind}: upload and analysis`, ms / 1000, "s", { atMost: 5 });
    report(`${kind}: against only putting the lines in a Set`, ms / peerMs, "×");
    report(`${kind}: peak memory of the whole process`, memoryMb(hotset.pid, "peak"), "MB", { atMost: 300 });
    report(`${kind}: slowest other call meanwhile`, slowestMs, "ms");
    await hotset.stop();
  }
});

test("the model alone", async () => {
  const random = seededRandom(1);
  const ids = Uint32Array.from({ length: 4e6 }, () => skewedRank(random, 2e6, 0.9));
  const name = Buffer.from("product:details:0000");
  const model = new SizingModel();
  const ms = await timeMs(() => {
    ids.forEach((id, at) => {
      name.writeUInt32BE(id, name.length - 4);
      model.key(at / 400, 0, name);
      if (at % 50 === 0) model.delete();
      else if (at % 5 === 0) model.write(100 + (id % 900)).expireAt(at / 400 + 1000 + (at % 5000));
      else model.read();
    });
  });
  expect(model.result().sampleRate).toBeLessThan(1);
  report("reads, writes with TTLs, and deletes", ids.length / (ms / 1000), "a second", { atLeast: 400_000 });
});
