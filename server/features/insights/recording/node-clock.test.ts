import { expect, test } from "vitest";
import { NodeClock } from "./node-clock";

const SERVER_START_MS = 1_700_000_000_000;

/** The timeline's times for lines that are stamped and heard at these times. The first is before the count. */
function placed(...lines: [stampedMs: number, heardMs: number][]): number[] {
  let nowMs = 0;
  const clock = new NodeClock(() => nowMs);
  return lines.map(([stampedMs, heardMs], at) => {
    nowMs = heardMs;
    return clock.read(SERVER_START_MS + stampedMs, at > 0) - clock.aheadMs;
  });
}

test("a line that is heard late keeps its time", () => {
  expect(placed([0, 0], [1000, 4000], [2000, 4000])).toEqual([0, 1000, 2000]);
});

test("a jump of the server's clock does not move the timeline", () => {
  expect(placed([0, 0], [18_000, 1000], [19_000, 2500])).toEqual([0, 1000, 2000]);
  expect(placed([0, 0], [-16_000, 1000], [-15_000, 2500])).toEqual([0, 1000, 2000]);
});

test("a delay before the count began does not shift the lines after it", () => {
  expect(placed([0, 3000], [4000, 4000], [5000, 5500])).toEqual([3000, 4000, 5000]);
});
