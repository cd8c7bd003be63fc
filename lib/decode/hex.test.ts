import fc from "fast-check";
import { expect, it } from "vitest";
import { fromBytes } from "@/lib/bytes";
import { SEEDED } from "./fixtures/arbitraries";
import { hexDump, hexText, parseHex } from "./hex";

it("dumps offsets, digits and ASCII", () => {
  expect(hexDump(fromBytes("0123456789abcde|\0é"))).toBe(
    "00000000:  30 31 32 33 34 35 36 37 38 39 61 62 63 64 65 7c  |0123456789abcde||\n" +
      "00000010:  00 c3 a9                                         |...|",
  );
});

it("reads back both layouts, with either line ending", () => {
  const property = fc.property(fc.uint8Array({ maxLength: 70, size: "max" }), (data) => {
    expect(parseHex(hexText(data))).toEqual(data);
    expect(parseHex(hexDump(data))).toEqual(data);
    expect(parseHex(hexDump(data).replaceAll("\n", "\r\n"))).toEqual(data);
  });
  fc.assert(property, SEEDED);
});

it.each([
  "deadBEEF",
  "de ad\r\nbe\tef\n",
  "0xde, 0xad, 0xbe, 0xef",
  "\\xde\\xad\\xbe\\xef",
  "0xde0xad 0Xbeef",
])("reads %j", (text) => {
  expect([...parseHex(text)]).toEqual([0xde, 0xad, 0xbe, 0xef]);
});

it.each([
  ["00 11\n22 zz", 'Expected a hex digit but found "z" at line 2, column 4'],
  ["00 1 22", 'Expected a byte\'s second hex digit but found " " at line 1, column 5'],
  ["abc", "Expected a byte's second hex digit but found the end at line 1, column 4"],
])("places the fault in %j", (text, message) => {
  expect(() => parseHex(text)).toThrow(message);
});

it("refuses a dump that left bytes out, so that a part is never saved as the whole", () => {
  const dump = hexDump(new Uint8Array(40), 16);
  expect(dump).toMatch(/bytes not shown: 24$/);
  expect(() => parseHex(dump)).toThrow("line 2, column 1");
});
