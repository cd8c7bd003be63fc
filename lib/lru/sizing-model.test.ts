import fc from "fast-check";
import { expect, test } from "vitest";
import { seededRandom, skewedRank } from "@/lib/random";
import { NaiveLru, nameOf } from "./fixtures/naive-lru";
import { NEVER } from "./lifetimes";
import { BUCKET_BYTES, TTL_BYTES } from "./redis-memory";
import { SizingModel } from "./sizing-model";

const event = fc.record({
  kind: fc.constantFrom("read", "read", "read", "write", "write", "delete", "wait"),
  key: fc.nat(25),
  bytes: fc.integer({ min: 1, max: 200 }),
  ttlMs: fc.option(fc.integer({ min: 1, max: 60 }), { freq: 2 }),
});

test.for([
  ["keys", [1, 2, 3, 5, 8, 13, 21, 30]],
  ["bytes", [250, 333, 500, 801, 1500, 2500, 7000]],
] as const)("in %s, equals a plain LRU at every size, through writes, deletes and TTLs", ([unit, marks]) => {
  // Long enough, at times, for the stack to be compacted.
  const events = fc.array(event, { maxLength: 2500, size: "max" });
  fc.assert(
    fc.property(events, (script) => {
      const model = new SizingModel({ unit, marks: [...marks], maxKeys: 26 });
      const caches = marks.map((size) => new NaiveLru(size));
      const live = new Map<number, { weight: number; deadlineMs: number }>();
      const weigh = (bytes: number) => (unit === "keys" ? 1 : bytes + BUCKET_BYTES);
      const drop = (key: number) => {
        live.delete(key);
        for (const cache of caches) cache.delete(key);
      };
      let nowMs = 0;
      for (const { kind, key, bytes, ttlMs } of script) {
        if (kind === "wait") nowMs += bytes % 20;
        for (const [each, { deadlineMs }] of live) if (deadlineMs <= nowMs) drop(each);
        if (kind === "wait") continue;
        model.key(nowMs, 0, nameOf(key));
        if (kind === "delete") {
          model.delete();
          drop(key);
        } else if (kind === "read") {
          model.read(true, live.has(key) ? 0 : bytes);
          const entry = live.get(key) ?? { weight: weigh(bytes), deadlineMs: NEVER };
          live.set(key, entry);
          for (const cache of caches) cache.read(key, entry.weight);
        } else {
          const deadlineMs = ttlMs ? nowMs + ttlMs : NEVER;
          model.write(bytes).expireAt(deadlineMs);
          // As in Redis, the value is stored first and its TTL after.
          for (const due of [live.get(key)?.deadlineMs ?? NEVER, deadlineMs]) {
            const weight = weigh(bytes + (due === NEVER ? 0 : TTL_BYTES));
            live.set(key, { weight, deadlineMs });
            for (const cache of caches) cache.write(key, weight);
          }
        }
      }
      expect(model.hitsAt([...marks])).toEqual(caches.map(({ hits }) => hits));
    }),
    { seed: 5, numRuns: 50 },
  );
});

test("tells first-time reads from those that no memory would help", () => {
  const model = new SizingModel();
  const at = (atMs: number, key: number, db = 0) => model.key(atMs, db, nameOf(key));
  at(0, 1).read(false).read(false).read(false);
  at(0, 2).write(100).expireAt(10);
  at(9, 2).read();
  at(10, 2).read(false);
  at(10, 3).write(100).delete();
  at(10, 3).read(false);
  at(10, 4).read();
  at(10, 4, 1).read();
  model.flush(1);
  at(10, 4).read();
  at(10, 4, 1).read(false);
  expect(model.result()).toMatchObject({
    verdict: "too-few-reads",
    points: [],
    distinctKeys: 5,
    readKinds: { repeated: 2, firstTime: 3, expired: 1, deleted: 2, unwritten: 2 },
  });
});

test("is exact up to its limit of keys, and close beyond", () => {
  const marks = [1000, 3000, 10_000, 20_000];
  const run = (maxKeys: number) => {
    const random = seededRandom(3);
    const model = new SizingModel({ unit: "keys", marks, maxKeys });
    for (let at = 0; at < 150_000; at++) {
      model.key(0, 0, nameOf(skewedRank(random, 40_000, 0.8)));
      if (at % 20 === 0) model.delete();
      else model.read();
    }
    return { ...model.result(), hits: model.hitsAt(marks) };
  };
  const exact = run(40_000);
  expect(run(exact.distinctKeys)).toEqual(exact);
  expect(run(exact.distinctKeys - 1).sampleRate).toBeLessThan(1);

  const sampled = run(8000);
  expect(sampled.reads).toBe(exact.reads);
  expect(sampled.distinctKeys / exact.distinctKeys).toBeCloseTo(1, 1);
  const errors = sampled.hits.map((hits, at) => Math.abs(hits - (exact.hits[at] ?? 0)) / exact.reads);
  expect(errors.reduce((sum, error) => sum + error) / errors.length).toBeLessThan(0.015);
});
