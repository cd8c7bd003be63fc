import { expect, test } from "vitest";
import { formatDuration, formatLatency, formatSize } from "./format";

test("sizes", () => {
  expect([0, 0.4, 1023, 1536, 50 * 2 ** 20].map(formatSize)).toEqual([
    "0 B",
    "0 B",
    "1,023 B",
    "1.5 KB",
    "50 MB",
  ]);
});

test("durations keep their two largest units", () => {
  expect([250, 59_999, 3_601_000, 90_061_000].map(formatDuration)).toEqual(["250ms", "59s", "1h", "1d 1h"]);
});

test("latencies", () => {
  expect([0.0421, 12.34, 2500].map(formatLatency)).toEqual(["42.1 µs", "12.3 ms", "2.5 s"]);
});
