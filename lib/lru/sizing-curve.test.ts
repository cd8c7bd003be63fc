import fc from "fast-check";
import { expect, test } from "vitest";
import { type Random, skewedRank } from "@/lib/random";
import { type Sizing, sizingSchema } from "@/lib/schemas/sizing";
import { EvictionOrder } from "./eviction-order";
import { cacheTraffic, keyBytesOf } from "./fixtures/cache-traffic";
import { type Scene, sizeSimulated, trueRatio } from "./fixtures/simulated-sizing";
import { parsePolicy } from "./policy";
import { fatesOf } from "./probe-round";
import { ProbedCurve } from "./probed-curve";
import type { ServerMemory } from "./redis-memory";
import { Reuses } from "./reuses";
import { serverCurve } from "./server-curve";
import { changeAt, gainAtTwice, pointAt } from "./sizing-curve";
import { describeSizing } from "./sizing-words";

const KEYS = 12_000;

type Next = (random: Random, at: number) => number;

const zipf = (factor: number, skew: number) => (random: Random) => skewedRank(random, factor * KEYS, skew);
const withOneOffs =
  (rest: Next): Next =>
  (random, at) =>
    random() < 0.25 ? 1e6 + at : rest(random, at);

/** A warm cache with room for KEYS keys, which keeps an unused key several times as long as the recording lasts. */
function scene(
  next: Next,
  ttlMsOf = (_: number) => Number.POSITIVE_INFINITY,
  more: Partial<Scene> = {},
): Scene {
  // Half a second more, so that the probes do not all fall on the tick of the clock.
  const traffic = cacheTraffic(14 * KEYS + 500, next, { ttlMsOf });
  return { traffic, limitBytes: KEYS * keyBytesOf(traffic, 1), reads: 8000, ...more };
}

test.for<[string, () => Scene, Sizing["verdict"]]>([
  ["skewed reads", () => scene(zipf(10, 0.9)), "more-helps"],
  ["a finite catalogue", () => scene(zipf(1.6, 0.3)), "more-helps"],
  ["one-off keys", () => scene(withOneOffs(zipf(0.1, 0.8))), "not-the-limit"],
  ["TTLs that a hit does not renew", () => scene(zipf(2, 0), () => 3 * KEYS), "more-helps"],
  ["room to spare", () => scene(zipf(0.7, 0.6)), "not-the-limit"],
  [
    "keys that volatile-lru must keep",
    () =>
      scene(zipf(8, 0.8), (id) => (id % 2 === 0 && id < KEYS / 2 ? Number.POSITIVE_INFINITY : 1e6), {
        policy: "volatile-lru",
      }),
    "more-helps",
  ],
  ["random eviction", () => scene(zipf(10, 0.9), undefined, { policy: "allkeys-random" }), "more-helps"],
  [
    "LFU, whose counters need some minutes to part",
    () => {
      const traffic = cacheTraffic(40 * KEYS + 500, zipf(20, 0.9));
      return { traffic, limitBytes: 4 * KEYS * keyBytesOf(traffic, 1), reads: 8000, policy: "allkeys-lfu" };
    },
    "more-helps",
  ],
])("predicts half and twice the memory, with MONITOR and without: %s", ([, make, verdict]) => {
  const played = make();
  const truths = [0.5, 2].map((factor) => ({ factor, truth: trueRatio(played, factor * played.limitBytes) }));
  for (const sizing of Object.values(sizeSimulated(played))) {
    expect(sizing.verdict).toBe(verdict);
    for (const { factor, truth } of truths) {
      const { low, hitRatio, high } = pointAt(sizing.points, factor * played.limitBytes);
      expect(Math.abs(hitRatio - truth)).toBeLessThan(factor < 1 ? 0.025 : 0.04);
      expect(truth).toBeGreaterThanOrEqual(low - 0.003);
      expect(truth).toBeLessThanOrEqual(high + 0.003);
    }
    expect(changeAt(sizing, 1)).toEqual({ low: 0, likely: 0, high: 0 });
    sizing.points.forEach(({ hitRatio, low, high }, at) => {
      expect([0 <= low, low <= hitRatio, hitRatio <= high, high <= 1]).not.toContain(false);
      expect(hitRatio).toBeGreaterThanOrEqual((sizing.points[at - 1]?.hitRatio ?? 0) - 1e-9);
    });
  }
});

test("a recording that outlasts the cache sees a loop, which no trend could foretell", () => {
  const { recorded } = sizeSimulated(scene((_, at) => at % (3 * KEYS), undefined, { reads: 10 * KEYS }));
  expect(recorded.verdict).toBe("more-helps");
  expect(gainAtTwice(recorded)?.likely).toBeLessThan(0.01);
  expect(changeAt(recorded, 4)?.likely).toBeGreaterThan(0.8);
});

test("without idle times the gain is unknown, unless nothing is evicted", () => {
  for (const sizing of Object.values(sizeSimulated(scene(zipf(10, 0.9), undefined, { mayProbe: false })))) {
    expect([sizing.verdict, gainAtTwice(sizing)]).toEqual(["unknown", null]);
    expect(describeSizing(sizing).detail).toMatch(/anything up to 4\d\.\d points/);
  }
  const { probed } = sizeSimulated(scene(zipf(0.7, 0.6), undefined, { mayProbe: false }));
  expect([probed.verdict, gainAtTwice(probed)?.high]).toEqual(["not-the-limit", 0]);
  expect(changeAt(probed, 0.5)).toBeNull();
});

test("answers in one sentence, also the opposite question", () => {
  const answer = (played: Scene) => describeSizing(sizeSimulated(played).probed).detail;
  expect(answer(scene(zipf(10, 0.9)))).toMatch(
    /^Twice the memory, .* MB, would raise the hit ratio from \d\d% to about \d\d%\.$/,
  );
  expect(answer(scene(withOneOffs(zipf(0.09, 0.8))))).toMatch(
    /^You could halve this server, to .* MB, and lose 0\.\d points/,
  );
  expect(answer(scene(zipf(0.7, 0.6)))).toMatch(
    /^Nothing was evicted, .* half would lose about \d+\.\d points\.$/,
  );
  expect(answer(scene(zipf(10, 0.9), undefined, { reads: 200 }))).toContain("a curve needs 500");
});

/** By their depths alone, all 5,000 misses would be hits with twice the memory. */
function curveBetween(before: Partial<ServerMemory>, after: Partial<ServerMemory>) {
  const full = {
    primaries: 1,
    limitBytes: 1e6,
    usedBytes: 1e6,
    fixedBytes: 0,
    keys: 10_000,
    policy: "allkeys-lru",
    isFull: true,
    pushedOut: 70,
  };
  const reuses = new Reuses();
  reuses.watch(5e6, 10_000, 1);
  for (let read = 0; read < 10_000; read++) reuses.add(read % 2 ? 4e5 : 1.5e6, 1);
  const sightings = { reuses, order: null, durationMs: 1000, ownReads: 10_000, blindBytes: 0 };
  return serverCurve(
    sightings,
    { ...full, ...before },
    { hits: 5000, misses: 5000, server: { ...full, ...after } },
  );
}

test("more memory wins no more reads than there were keys pushed out, whatever else misses", () => {
  expect(pointAt(curveBetween({}, { pushedOut: 5070 }).points, 2e6).hitRatio).toBeCloseTo(1);
  expect(pointAt(curveBetween({}, { pushedOut: 370 }).points, 2e6).hitRatio).toBeCloseTo(0.53);
  expect(curveBetween({}, {}).verdict).toBe("not-the-limit");
});

test("a full server that evicts nothing while it refills the room of a freed buffer is still short of memory", () => {
  expect(curveBetween({ usedBytes: 8e5, keys: 8000 }, {}).verdict).toBe("more-helps");
  expect(curveBetween({ usedBytes: 8e5, keys: 8000, pushedOut: 0 }, { pushedOut: 0 }).verdict).toBe(
    "not-the-limit",
  );
});

test("any sample and any counters give a curve that can be saved", () => {
  const key = fc.record({
    clock: fc.nat(5000),
    laterClock: fc.option(fc.nat(5000)),
    bytes: fc.integer({ min: 40, max: 1e5 }),
    ttlMs: fc.constantFrom(0, 50, 60_000, Number.POSITIVE_INFINITY),
    weight: fc.constantFrom(1, 400),
    elapsedMs: fc.constantFrom(0, 30_000),
  });
  const policies = ["allkeys-lru", "volatile-lfu", "allkeys-random", "volatile-ttl", "noeviction", "odd"];
  const memory = fc.record({
    primaries: fc.constant(1),
    limitBytes: fc.constantFrom(null, 1, 1e6, 1e9),
    usedBytes: fc.constantFrom(9e5, 1e6, 1e9),
    fixedBytes: fc.constantFrom(0, 9e5),
    keys: fc.option(fc.nat(1e4)),
    policy: fc.constantFrom(...policies),
    isFull: fc.boolean(),
    pushedOut: fc.constantFrom(0, 5, 1e4),
  });
  const counts = fc.constantFrom(0, 600, 1e6);
  const savable = fc.property(
    fc.array(key, { maxLength: 40 }),
    memory,
    memory,
    counts,
    counts,
    (keys, before, server, hits, misses) => {
      const policy = parsePolicy(server.policy);
      const curve = new ProbedCurve();
      curve.addRound(
        keys,
        fatesOf(keys, policy),
        new EvictionOrder(keys, policy, before),
        policy,
        hits + misses,
      );
      const result = curve.result(before, { hits, misses, server }, 30_000);
      const sizing = sizingSchema.parse({ ...result, distinctKeys: 0, sampleRate: 1 });
      expect(
        sizing.points.filter(
          ({ low, hitRatio, high }) => !(0 <= low && low <= hitRatio && hitRatio <= high && high <= 1),
        ),
      ).toEqual([]);
      expect(describeSizing(sizing).detail).not.toMatch(/NaN|undefined/);
    },
  );
  fc.assert(savable, { seed: 1, numRuns: 100 });
});
