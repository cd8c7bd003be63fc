import { HotsetError } from "@/lib/errors";

// Reads a .env as phpdotenv does. The npm parsers differ on `#`, escapes and `${…}`, and reject nothing.

export interface Variable {
  value: string;
  line: number;
}

const ESCAPES: Record<string, string> = {
  '"': '"',
  "\\": "\\",
  $: "$",
  f: "\f",
  n: "\n",
  r: "\r",
  t: "\t",
  v: "\v",
};
const ASSIGNMENT = /^(?:export\s+)?(["']?)([\p{L}\p{N}_.]+)\1\s*(?:=[ \t]*(.*))?$/su;
const REFERENCE = /\$\{([\w.]+)\}/g;
const DOUBLE_QUOTED = /^"((?:[^"\\]|\\.)*)"(.*)$/s;
const SINGLE_QUOTED = /^'([^']*)'(.*)$/s;

export const NOT_UTF8 = "is not UTF-8. Save the file as UTF-8.";

/** It never quotes the line, which may hold a secret. */
export const brokenLine = (line: number, problem: string) =>
  new HotsetError("invalid", `Line ${line}: ${problem}`);

type Expand = (reference: string, name: string) => string;

function unquote(raw: string, expand: Expand, fail: (problem: string) => Error): string {
  if (!/^["']/.test(raw)) {
    const value = raw.replace(/#.*/s, "").trimEnd();
    if (/[ \t]/.test(value)) throw fail("has a space in it, so it needs double quotes.");
    return value.replace(REFERENCE, expand);
  }
  const [, inside, rest = ""] = (raw.startsWith('"') ? DOUBLE_QUOTED : SINGLE_QUOTED).exec(raw) ?? [];
  if (inside === undefined) throw fail("lacks its closing quote.");
  if (!/^\s*(#|$)/.test(rest))
    throw fail(inside.includes("\n") ? "lacks its closing quote." : "goes on after its closing quote.");
  if (raw.startsWith("'")) return inside;
  return inside.replace(/\\(.)|\$\{([\w.]+)\}/gs, (whole, escaped?: string, name = "") => {
    if (escaped === undefined) return expand(whole, name);
    const character = ESCAPES[escaped];
    // In Shift JIS and its kin, half of a character can be a backslash.
    if (character === undefined && inside.includes("\ufffd")) throw fail(NOT_UTF8);
    if (character === undefined)
      throw fail("has an unknown escape. Double the backslash, or use single quotes.");
    return character;
  });
}

/** Longer values come only from references that multiply each other. */
const MAX_VALUE_LENGTH = 64 * 1024;

export function parseDotenv(text: string): Map<string, Variable> {
  const variables = new Map<string, Variable>();
  const lines = text.replace(/^\ufeff/, "").split(/\r\n|\r|\n/);
  for (let at = 0; at < lines.length; at++) {
    const line = at + 1;
    const content = lines[at]?.trimStart() ?? "";
    if (content === "" || content.startsWith("#")) continue;
    const [, , name, first] = ASSIGNMENT.exec(content) ?? [];
    if (name === undefined) throw brokenLine(line, "expected NAME=value.");
    if (first === undefined) continue;

    const fail = (problem: string) => brokenLine(line, `the value of ${name} ${problem}`);
    let raw = first;
    while (raw.startsWith('"') && !DOUBLE_QUOTED.test(raw) && at + 1 < lines.length) {
      if (raw.length > MAX_VALUE_LENGTH) break;
      raw += `\n${lines[++at]}`;
    }
    let length = raw.length;
    const expand: Expand = (reference, other) => {
      const value = variables.get(other)?.value ?? reference;
      length += value.length;
      if (length > MAX_VALUE_LENGTH) throw fail("is too long.");
      return value;
    };
    variables.set(name, { value: unquote(raw, expand, fail), line });
  }
  return variables;
}
