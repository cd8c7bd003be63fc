import { expect, test } from "vitest";
import { assist, indexDocs } from "./complete";

const docs = indexDocs(
  [
    { name: "CONFIG", syntax: ["subcommand"], tokens: [] },
    { name: "CONFIG GET", syntax: ["parameter"], tokens: [] },
    { name: "SET", syntax: ["key", "value", "[NX|XX]", "[KEEPTTL]"], tokens: ["NX", "XX", "KEEPTTL"] },
    { name: "SETNEW", syntax: [], tokens: [], isMissing: true },
  ],
  [{ name: "settle", source: "return 1", keyCount: 1, readOnly: false }],
);

test.each([
  ["", [], undefined, undefined],
  ["se", ["SET", "settle"], undefined, undefined],
  ["con", ["CONFIG"], undefined, undefined],
  ["config ", ["GET"], "CONFIG", 0],
  ["config get ", [], "CONFIG GET", 0],
  ["3 set ke", [], "SET", 0],
  ['set k "two wor', [], "SET", 1],
  ['set k "two words" ke', ["KEEPTTL"], "SET", 2],
  ["set k v NX ", [], "SET", undefined],
  ["setnew", [], "SETNEW", undefined],
  ["SETTLE ", [], "settle", 0],
])("helps with %j", (line, words, name, part) => {
  const found = assist(docs, line);
  expect([found.suggestions.map(({ word }) => word), found.doc?.name, found.part]).toEqual([
    words,
    name,
    part,
  ]);
});
