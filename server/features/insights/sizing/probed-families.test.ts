import { expect, test } from "vitest";
import { EvictionOrder } from "@/lib/lru/eviction-order";
import { parsePolicy } from "@/lib/lru/policy";
import { fatesOf } from "@/lib/lru/probe-round";
import { ProbedFamilies } from "./probed-families";

const MEMORY = {
  primaries: 1,
  limitBytes: 1e6,
  usedBytes: 1e6,
  fixedBytes: 0,
  keys: 5000,
  policy: "",
  isFull: true,
  pushedOut: 0,
};

/** A hundred keys, each standing for ten, that were probed 20 s apart. */
const family = (name: string, clock: number, laterClock: number | null, ttlMs = Number.POSITIVE_INFINITY) =>
  Array.from({ length: 100 }, (_, id) => ({
    db: 0,
    data: Buffer.from(`${name}:${id}`),
    start: 0,
    end: `${name}:${id}`.length,
    atMs: 0,
    bytes: 100,
    weight: 10,
    elapsedMs: 20_000,
    clock,
    laterClock,
    ttlMs,
  }));

test("tells use, eviction, expiry and deletion apart", () => {
  const keys = [
    family("deleted", 1, null),
    family("refilled", 5, 2, 9000),
    family("used", 50, 3),
    // The clock's tick can make 20 s look like 19.
    family("unused", 4000, 4019),
    family("evicted", 5000, null),
  ].flat();
  const policy = parsePolicy("allkeys-lru");
  const families = new ProbedFamilies(keys, policy, undefined);
  families.addRound(keys, fatesOf(keys, policy), new EvictionOrder(keys, policy, MEMORY));
  const rows = families
    .list(45)
    .map((row) => [
      row.prefix,
      [row.usedPerSecond, row.evictedPerSecond, row.expiredPerSecond, row.longIdleBytes].map((figure) =>
        Math.round(figure ?? -1),
      ),
    ]);
  expect(Object.fromEntries(rows)).toEqual({
    "deleted:*": [0, 0, 0, 0],
    "refilled:*": [0, 0, 50, 0],
    "used:*": [50, 0, 0, 0],
    "unused:*": [0, 0, 0, 100_000],
    "evicted:*": [0, 45, 0, 100_000],
  });
});

test("an LFU counter that stays level while the others fall was used", () => {
  const keys = [family("unused", 4, 3), family("spent", 0, 0), family("used", 4, 4).slice(0, 10)].flat();
  const fates = fatesOf(keys, parsePolicy("allkeys-lfu"));
  expect(fates.indexOf("used")).toBe(200);
  expect(fates.filter((fate) => fate === "used")).toHaveLength(10);
});
