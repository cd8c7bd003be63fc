import { expect, test } from "vitest";
import { emptyLog, MAX_KEPT_ROWS, withFrame } from "./tail-log";

const first = { isFirst: true, length: 10 };
const later = { isFirst: false, length: 10 };

test("gaps and skips stand where they happened, and counts carry across a reconnection", () => {
  const gaps = [{ afterRows: 1, message: "break" }];
  let log = withFrame(emptyLog<string>(), { seen: 5, skipped: 3, rows: ["a", "b"], gaps }, first);
  log = withFrame(log, { seen: 6, skipped: 3, rows: ["c"] }, later);
  log = withFrame(log, { seen: 1, skipped: 0, rows: ["d"] }, first);
  expect(log.entries.map(({ row, note }) => row ?? note?.slice(0, 6))).toEqual([
    "a",
    "break",
    "b",
    "3 rows",
    "c",
    "d",
  ]);
  expect(log).toMatchObject({ seen: 7, skipped: 3 });
  expect(withFrame(emptyLog(log), { seen: 2, skipped: 0, rows: ["e"] }, later).seen).toBe(1);
});

test("the oldest rows make room, by count and by size", () => {
  const rows = Array.from({ length: MAX_KEPT_ROWS + 5 }, (_, at) => at);
  const frame = { seen: rows.length, skipped: 0, rows };
  const log = withFrame(emptyLog<number>(), frame, first);
  expect([log.entries[0].row, log.entries.length, log.dropped]).toEqual([5, MAX_KEPT_ROWS, 5]);
  const large = withFrame(emptyLog<number>(), frame, { isFirst: true, length: rows.length * 2 ** 20 });
  expect(large.entries).toHaveLength(32);
});
