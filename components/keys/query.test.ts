import fc from "fast-check";
import { expect, test } from "vitest";
import { displayBytes, toBytes } from "@/lib/bytes";
import { escapeGlob, globStartingWith, literalOf } from "@/lib/glob";
import { asPlainText, readQuery, writeQuery } from "./query";
import { foldersAbove } from "./tree-rows";

test.each([
  ["", "*", null],
  ["cart", "*cart*", "cart"],
  ["a\\b:c", "*a\\\\b:c*", "a\\\\b:c"],
  ["user:*", "user:*", null],
  ["a[1]:x", "a[1]:x", "a\\[1\\]:x"],
  ["caf\\xc3\\xa9", "*café*", "café"],
])("%j scans for %j after trying %j", (text, pattern, exact) => {
  expect(readQuery(text)).toMatchObject({ pattern, exact });
});

test("a binary name can be typed as the list shows it", () => {
  const name = toBytes(Uint8Array.of(0xac, 0xed, 0, 5, 0x74));
  expect(readQuery(displayBytes(name)).exact).toEqual(name);
  expect(readQuery(asPlainText("a[1]")).pattern).toBe("*a\\[1\\]*");
});

test("any name survives escaping, and any folder's glob survives the search field", () => {
  const names = fc.oneof(
    fc.uint8Array(),
    fc.stringMatching(/^[\\x4a*[\]\n]*$/).map((text) => new TextEncoder().encode(text)),
  );
  fc.assert(
    fc.property(names, (name) => {
      expect(literalOf(escapeGlob(toBytes(name)))).toEqual(name);
      const glob = globStartingWith(toBytes(name));
      expect(readQuery(writeQuery(glob)).pattern).toEqual(glob);
    }),
    { seed: 1, numRuns: 1000 },
  );
});

test("the folders above a key follow the separator", () => {
  expect(foldersAbove("a::b", ":")).toEqual(["a:", "a::"]);
  expect(foldersAbove("a:::b", "::")).toEqual(["a::"]);
  expect(foldersAbove("a:b", ".")).toEqual([]);
});
