import { expect, it } from "vitest";
import type { FamilyTtls, Policies } from "@/lib/schemas/what-if";
import { answerPolicy, answerTtl, presentPoint } from "./words";

const around = (likely: number, margin = 0.01) => ({ low: likely - margin, likely, high: likely + margin });

/** Each point is a TTL in seconds, a hit ratio and megabytes. */
function answer(ttlSeconds: number, ...rows: [number, number, number][]): string | undefined {
  const points = rows.map(([seconds, ratio, megabytes]) => ({
    ttlMs: 1000 * seconds,
    hitRatio: around(ratio),
    bytes: around(megabytes * 2 ** 20),
    isAtLimit: false,
    neededSeconds: null,
  }));
  const flags = { isSliding: false, isYoung: false, usesIdleTimes: false };
  const family: FamilyTtls = {
    prefix: "a:*",
    db: 0,
    reads: 1000,
    ttlMs: 1000 * ttlSeconds,
    points,
    ...flags,
  };
  const now = presentPoint(family);
  return now && answerTtl(family, now).sentence;
}

it("advises the shortest TTL that gets most of the gain, or a shorter one that costs no hits", () => {
  expect(answer(3.6, [3.6, 0.4, 1], [60, 0.78, 9], [3600, 0.9, 90], [86_400, 0.99, 900])).toBe(
    "Raising the TTL from 3.6s to 1m would lift the hit ratio from 40% to about 78%, for 8 MB more memory.",
  );
  expect(answer(3600, [60, 0.6, 2], [300, 0.695, 10], [3600, 0.7, 100])).toMatch(
    /^Cutting the TTL from 1h to 5m would free 90 MB/,
  );
  expect(answer(60, [10, 0.5, 2], [60, 0.7, 10], [600, 0.71, 90])).toBe("A longer TTL would gain little.");
});

it("promises a policy's gain only where the whole range is one", () => {
  const to = (likely: number, margin?: number): Policies => ({
    policy: "allkeys-lru",
    hitRatio: 0.5,
    choices: [
      { policy: "allkeys-lru", hitRatio: around(0.5, 0) },
      { policy: "allkeys-lfu", hitRatio: around(likely, margin) },
    ],
    assumesDefaults: false,
    neededSeconds: null,
  });
  expect(answerPolicy(to(0.6))).toMatch(/^allkeys-lfu would lift/);
  expect(answerPolicy(to(0.53, 0.05))).toMatch(/^allkeys-lfu might lift/);
  expect(answerPolicy(to(0.47))).toMatch(/^Keep allkeys-lru/);
});
