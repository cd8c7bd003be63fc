import fc from "fast-check";
import { expect, test } from "vitest";
import { bytesId, displayBytes, fromBytes, fromBytesId, toBytes, trimSplitCharacter } from "./bytes";

test("any bytes survive JSON and an id", () => {
  fc.assert(
    fc.property(fc.uint8Array(), (data) => {
      const travelled = fromBytesId(bytesId(JSON.parse(JSON.stringify(toBytes(data)))));
      expect(fromBytes(travelled)).toEqual(data);
    }),
    { seed: 1 },
  );
});

test("a leading byte-order mark is data", () => {
  expect(toBytes(Uint8Array.of(0xef, 0xbb, 0xbf, 0x61))).toBe("\ufeffa");
});

test("text is shown as typed, and the invisible is escaped", () => {
  expect(displayBytes('a\\b:"é" <img>')).toBe('a\\b:"é" <img>');
  expect(displayBytes("a\r\n\u202eb")).toBe("a\\r\\n\\xe2\\x80\\xaeb");
  expect(displayBytes(toBytes(Uint8Array.of(0xac, 0xed, 0, 5, 0x74)))).toBe("\\xac\\xed\\x00\\x05t");
});

test("a cut inside a character leaves text, and binary data whole", () => {
  expect(toBytes(trimSplitCharacter(fromBytes("ab🔑").subarray(0, 5)))).toBe("ab");
  const binary = Uint8Array.of(0xff, 1, 2, 3, 4, 0xf0);
  expect(trimSplitCharacter(binary)).toEqual(binary);
});
