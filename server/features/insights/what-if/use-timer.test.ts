import { expect, it } from "vitest";
import { KEEP_TTL } from "@/server/features/insights/commands/effects";
import { UseTimer } from "./use-timer";
import { FIRST_USE, gapBin } from "./uses";

const nameOf = (text: string) => ({ db: 0, data: Buffer.from(text), start: 0, end: text.length });
const SET = { kind: "set", ttlMs: 60_000 } as const;

it("counts a stampede and its fill as one use, and a miss that nobody fills as none", () => {
  const timer = new UseTimer(() => 0);
  for (const atMs of [0, 5, 9]) timer.read(nameOf("a"), 1, false, atMs);
  timer.write(nameOf("a"), 1, SET, 2000);
  timer.read(nameOf("a"), 1, true, 5000);
  timer.read(nameOf("never"), 1, false, 5000);
  const { counts, byGap } = timer.sum([1]);
  expect(counts).toMatchObject({ sampled: 2, reads: 5, misses: 4, fills: 1, filledMisses: 3, usedFills: 1 });
  expect([byGap[FIRST_USE], byGap[gapBin(3000)]]).toEqual([1, 1]);
});

it("takes a read of unknown outcome for a miss only if a fill follows", () => {
  const timer = new UseTimer(() => 3);
  for (const name of ["a", "b"]) timer.read(nameOf(name), undefined, undefined, 0);
  timer.write(nameOf("a"), undefined, SET, 40);
  expect(timer.sum([3]).counts).toMatchObject({ sampled: 2, reads: 2, misses: 1, fills: 1, renewedHits: 0 });
});

it("tells a renewal after a hit from a rewrite, and takes HSET with EXPIRE for one write", () => {
  const timer = new UseTimer(() => 0);
  timer.read(nameOf("session"), 1, true, 0);
  timer.write(nameOf("session"), 1, SET, 80);
  timer.write(nameOf("hash"), 2, { kind: "fill", ttlMs: KEEP_TTL }, 0);
  timer.write(nameOf("hash"), 2, { kind: "expire", ttlMs: 60_000 }, 1);
  expect(timer.sum([1])).toMatchObject({ counts: { sampled: 1, renewedHits: 1 }, first: { renewals: 0 } });
  expect(timer.sum([2])).toMatchObject({ counts: { sampled: 1, renewedHits: 0 }, first: { renewals: 1 } });
});
