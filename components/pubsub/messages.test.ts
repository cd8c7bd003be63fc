import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { toBytes } from "@/lib/bytes";
import { readName, spellName } from "@/lib/redis-cli/names";
import { keyOfEvent, messageLines, messageMatcher } from "./messages";

const at = Date.parse("2026-01-02T03:04:05.006Z");
const text = { at, channel: "orders", message: "Line\nbreak", node: "127.0.0.1:7000" };
const binary = { ...text, channel: "raw", message: { base64: "/0hp" }, pattern: "r*" };

test("a download is the same as the kept sample", () => {
  const lines = messageLines([
    { row: text },
    { note: "Not listening while this tab was hidden." },
    { row: binary },
  ]);
  expect(lines.join("")).toBe(readFileSync(`${import.meta.dirname}/fixtures/messages-v1.jsonl`, "utf8"));
});

test("search ignores case, and sees binary data as it is shown", () => {
  const found = (query: string) => [text, binary].filter(messageMatcher(query));
  expect([found("ORDER"), found("line"), found("\\xffhi"), found(".*")]).toEqual([
    [text],
    [text],
    [binary],
    [],
  ]);
});

test("any name can be typed", () => {
  const name = fc.oneof(fc.uint8Array({ minLength: 1 }).map(toBytes), fc.string({ minLength: 1 }));
  fc.assert(
    fc.property(name, (bytes) => void expect(readName(spellName(bytes))).toEqual(bytes)),
    { seed: 4 },
  );
  expect(["a\\b c", '"a" "b"', '"open'].map(readName)).toEqual(["a\\b c", '"a" "b"', '"open']);
});

test("both forms of key event name their key", () => {
  expect(keyOfEvent({ ...text, channel: "__keyevent@3__:del", message: "a:b" })).toEqual({
    key: "a:b",
    db: 3,
  });
  expect(keyOfEvent({ ...text, channel: "__keyspace@0__:a:b", message: "del" })).toEqual({
    key: "a:b",
    db: 0,
  });
  expect(keyOfEvent(text)).toBeNull();
});
