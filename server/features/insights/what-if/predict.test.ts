import { describe, expect, it } from "vitest";
import type { Range } from "@/lib/schemas/what-if";
import { predictPolicy, predictTtl } from "@/lib/what-if/predictions";
import { recordSimulated } from "./fixtures/record-simulated";
import { type Setup, SimulatedApp, skewed, uniform, withWalk } from "./fixtures/simulated-app";

const SKEWED = skewed(100_000, 0.9);
const BATCH_JOB = withWalk(uniform(6000), 0.35, 200_000);

function warm(setup: Setup): SimulatedApp {
  const app = new SimulatedApp({ readsPerSecond: 300, ...setup });
  app.run(Math.min(2.5 * (setup.ttlSeconds ?? 250), 1500) + 30);
  return app;
}

function expectNear(range: Range | null | undefined, truth: number, maxWidth: number): void {
  const { low = 1, likely = -1, high = 0 } = range ?? {};
  expect(Math.abs(likely - truth)).toBeLessThan(0.05);
  expect(truth).toBeGreaterThanOrEqual(low);
  expect(truth).toBeLessThanOrEqual(high);
  expect(high - low).toBeLessThan(maxWidth);
}

describe("another TTL", () => {
  it.each<[string, Setup, number]>([
    ["3.6 s raised to 50 s", { traffic: SKEWED, ttlSeconds: 3.6 }, 50],
    ["10 minutes cut to one", { traffic: SKEWED, ttlSeconds: 600 }, 60],
    ["a first TTL", { traffic: SKEWED }, 60],
    ["one-off keys", { traffic: withWalk(SKEWED, 0.25), ttlSeconds: 30 }, 200],
    ["deletes", { traffic: SKEWED, ttlSeconds: 10, deletes: 0.3 }, 120],
    ["rewrites", { traffic: SKEWED, ttlSeconds: 10, rewrites: 0.3 }, 120],
    ["a sliding TTL", { traffic: SKEWED, ttlSeconds: 10, isSliding: true }, 120],
    ["a memory limit", { traffic: SKEWED, ttlSeconds: 10, limitKeys: 4000 }, 300],
  ])("gives the hit ratio and memory of a full-size simulation: %s", (_, setup, ttlSeconds) => {
    const [family = null] = recordSimulated(warm(setup), { hasIdleTimes: true }).families;
    const prediction = predictTtl(family, 1000 * ttlSeconds);
    const changed = warm({ ...setup, ttlSeconds });
    expectNear(prediction?.hitRatio, changed.run(ttlSeconds), 0.13);
    expect(Math.abs((prediction?.bytes.likely ?? 0) / (164 * changed.storedKeys().length) - 1)).toBeLessThan(
      0.15,
    );
    expect(family?.isSliding).toBe(setup.isSliding ?? false);
    expect(family?.points.at(-1)?.isAtLimit).toBe(setup.limitKeys !== undefined);
  });

  it("does not take the misses after a lull for one-off keys", () => {
    const app = warm({ traffic: SKEWED, ttlSeconds: 100 });
    app.nowSeconds += 30;
    const [family = null] = recordSimulated(app).families;
    expectNear(
      predictTtl(family, 600_000)?.hitRatio,
      warm({ traffic: SKEWED, ttlSeconds: 600 }).run(600),
      0.25,
    );
  });

  it("holds for a sample of the keys", () => {
    const whatIf = recordSimulated(warm({ traffic: SKEWED, ttlSeconds: 10 }), { maxTimedKeys: 2000 });
    expect(whatIf.sampleRate).toBeLessThan(0.5);
    const truth = warm({ traffic: SKEWED, ttlSeconds: 60 }).run(60);
    expectNear(predictTtl(whatIf.families[0] ?? null, 60_000)?.hitRatio, truth, 0.15);
  });

  it("asks for a longer recording where the range is wide, and that narrows it", () => {
    const at = (seconds: number) =>
      recordSimulated(warm({ traffic: SKEWED, ttlSeconds: 3.6, readsPerSecond: 100 }), {
        seconds,
      }).families[0]?.points.find(({ ttlMs }) => ttlMs === 600_000);
    const needed = at(10)?.neededSeconds ?? 0;
    expect(needed).toBeGreaterThan(10);
    const { low = 0, high = 1 } = at(needed)?.hitRatio ?? {};
    expect(high - low).toBeLessThan(0.11);
  });

  it("promises nothing from a longer TTL while no key has reached the present one", () => {
    const app = new SimulatedApp({ traffic: SKEWED, ttlSeconds: 3600, readsPerSecond: 300 });
    // This skips the time in which the app staggers its TTLs.
    app.nowSeconds = 3600;
    app.run(100);
    const [family = null] = recordSimulated(app).families;
    const ratioAt = (ttlMs: number) => predictTtl(family, ttlMs)?.hitRatio.likely ?? Number.NaN;
    expect(family?.isYoung).toBe(true);
    expect(ratioAt(86_400_000) - ratioAt(3_600_000)).toBeLessThan(0.02);
  });

  it("gives nothing for too few reads, or beyond its points", () => {
    const setup = { traffic: SKEWED, ttlSeconds: 10 };
    expect(recordSimulated(warm(setup), { seconds: 0.5 })).toMatchObject({ families: [], policies: null });
    const [family = null] = recordSimulated(warm(setup)).families;
    expect([1, 1e12, null].map((ttlMs) => predictTtl(family, ttlMs))).toEqual([null, null, null]);
  });
});

describe("another policy", () => {
  it.each<[string, Setup, string]>([
    ["LFU for a batch job", { traffic: BATCH_JOB, limitKeys: 7500 }, "allkeys-lfu"],
    ["LRU in place of LFU", { traffic: SKEWED, limitKeys: 20_000, policy: "allkeys-lfu" }, "allkeys-lru"],
    ["LRU in place of chance", { traffic: SKEWED, limitKeys: 5000, policy: "allkeys-random" }, "allkeys-lru"],
    [
      "LFU in place of TTL order",
      { traffic: SKEWED, limitKeys: 5000, ttlSeconds: 300, policy: "volatile-ttl" },
      "volatile-lfu",
    ],
  ])("gives the hit ratio of a full-size simulation: %s", (_, setup, policy) => {
    const truth = warm({ ...setup, policy }).run(120);
    expectNear(predictPolicy(recordSimulated(warm(setup)), policy), truth, 0.13);
  });

  it("compares nothing where nothing is evicted", () => {
    const whatIf = recordSimulated(warm({ traffic: SKEWED, ttlSeconds: 10 }));
    expect(whatIf.policies?.choices).toEqual([]);
    expect(predictPolicy(whatIf, "allkeys-lfu")).toBeNull();
  });
});
