import { expect, test } from "vitest";
import { parseDuration } from "./duration";

test("reads seconds, units and sums of them", () => {
  expect(["90", " 1.5H ", "1d 12h", "250ms", "2m5s"].map(parseDuration)).toEqual([
    90_000, 5_400_000, 129_600_000, 250, 125_000,
  ]);
});

test.each(["", "0", "-1", "5 months", "1h 30", "1e3", "1.2.3"])("refuses %j", (text) => {
  expect(() => parseDuration(text)).toThrow("Give a time");
});
