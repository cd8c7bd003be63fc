import fc from "fast-check";
import { expect, it } from "vitest";
import { fromBytes } from "@/lib/bytes";
import { mutated, SEEDED } from "./fixtures/arbitraries";
import { minifyJson, parseJson, prettyJson, validateJson } from "./json";
import { renderValue } from "./render";
import { textOf, valueAt } from "./value";

const documents = fc.json({ stringUnit: "binary", maxDepth: 4 });

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

it("keeps key order, duplicate keys, escapes and the spelling of numbers", () => {
  const text = String.raw`{"b":248480010225057793,"2":1.10,"1":[-0,1E+400],"b":"\u00e9\/ x","__proto__":{}}`;
  expect(prettyJson(text)).toBe(String.raw`{
  "b": 248480010225057793,
  "2": 1.10,
  "1": [
    -0,
    1E+400
  ],
  "b": "\u00e9\/ x",
  "__proto__": {}
}`);
  expect(minifyJson(prettyJson(text))).toBe(text);
  expect(textOf(valueAt(parseJson(text), 1, 1))).toBe("1E+400");
  expect(valueAt(parseJson(text), "b")).toBe("é/ x");
});

it("reads a byte-order mark and CRLF, and keeps the mark", () => {
  expect(minifyJson('\ufeff{\r\n\t"a": 1\r\n}\r\n')).toBe('\ufeff{"a":1}');
});

it("lays out and reads what JSON.stringify writes", () => {
  const property = fc.property(documents, (text) => {
    const indented = JSON.stringify(JSON.parse(text), null, 2);
    expect(prettyJson(text)).toBe(indented);
    expect(minifyJson(indented)).toBe(text);
    expect(JSON.parse(renderValue(parseJson(text)))).toEqual(JSON.parse(text));
  });
  fc.assert(property, SEEDED);
});

it("agrees with JSON.parse on damaged and cut text", () => {
  const damaged = mutated(documents.map(fromBytes)).map((data) => new TextDecoder().decode(data));
  const cut = fc.tuple(documents, fc.nat()).map(([text, at]) => text.slice(0, at % text.length));
  const tokens = fc.string({ unit: fc.constantFrom(...'{}[],:"\\ 0-.e', '"a"', "null") });
  const property = fc.property(fc.oneof(damaged, cut, tokens), (text) => {
    expect(validateJson(text) === null).toBe(isJson(text));
  });
  fc.assert(property, { ...SEEDED, numRuns: 3000 });
});

it.each([
  ['{\n  "a": 1,\n}', 'Expected a name in double quotes but found "}" at line 3, column 1', 12],
  ["[1 2]", 'Expected "," or "]" but found "2" at line 1, column 4', 3],
  ['["a', "A string is never closed at line 1, column 2", 1],
  ['"\\x"', "A string holds an unknown escape at line 1, column 2", 1],
  ["", "Expected a value but found the end at line 1, column 1", 0],
])("places the fault in %j", (text, message, offset) => {
  expect(validateJson(text)).toMatchObject({ code: "invalid", message, offset });
});

it("validates any nesting, and refuses to indent it", () => {
  const deep = "[".repeat(100_000) + "]".repeat(100_000);
  expect(validateJson(deep)).toBeNull();
  expect(() => prettyJson(deep)).toThrow("levels deep");
});
