import { COLON, DIGIT, DOT, isOneOf, kindOf, LOWER, partEnd, runEnd, SLASH, SPACE } from "./characters";

// Recognises text that has a syntax of its own inside a key name: URLs, query strings, JSON and SQL.

const LETTER_V = 0x76;
/** What applications put after a URL or a query, to name a key that goes with it. */
const COMPANIONS = "lock mutex meta etag stale fresh timer ttl tags headers body html json hits".split(" ");
const MAX_COMPANIONS = 3;
const LONG_DOMAINS = ["com", "org", "net", "dev", "app"];
const SQL_STARTS = ["SELECT", "select", "Select", "WITH"];

/** Free text may hold any separator, so it runs to the end of the name, less a companion or a version. */
export function textEnd(name: Uint8Array, start: number, end: number): number {
  let last = end;
  for (let kept = 0; kept < MAX_COMPANIONS; kept++) {
    let word = last;
    while (word > start && kindOf(name[word - 1]) & (LOWER | DIGIT)) word--;
    if (word - 1 <= start || name[word - 1] !== COLON) break;
    const isVersion =
      name[word] === LETTER_V && last > word + 1 && runEnd(name, word + 1, last, DIGIT) === last;
    if (!isVersion && !isOneOf(name, word, last, COMPANIONS)) break;
    last = word - 1;
  }
  return last;
}

/** Whether `name[word..at)` ends a host name, as the `com` of `example.com` does. */
export function endsHost(name: Uint8Array, word: number, at: number): boolean {
  if (name[word - 1] !== DOT) return false;
  return (at - word === 2 && runEnd(name, word, at, LOWER) === at) || isOneOf(name, word, at, LONG_DOMAINS);
}

export const beginsSql = (name: Uint8Array, word: number, at: number) => isOneOf(name, word, at, SQL_STARTS);

/** For a bracket at `at`. A hash tag such as `{user:1}` and an index such as `a[1]` are not JSON. */
export function beginsJson(name: Uint8Array, at: number, end: number, beginsPart: boolean): boolean {
  if (at + 1 >= end) return false;
  const next = name[at + 1] ?? 0;
  if (holds("\"'{[ ", next)) return true;
  return beginsPart && (holds("}]", next) || (holds("[", name[at] ?? 0) && (kindOf(next) & DIGIT) !== 0));
}

function holds(characters: string, byte: number): boolean {
  for (let at = 0; at < characters.length; at++) if (characters.charCodeAt(at) === byte) return true;
  return false;
}

export function hasByte(name: Uint8Array, start: number, end: number, byte: number): boolean {
  for (let at = start; at < end; at++) if (name[at] === byte) return true;
  return false;
}

/** The end of a parameter's value, which may be a time or a URL. */
export function valueEnd(name: Uint8Array, start: number, end: number): number {
  let at = partEnd(name, start, end);
  while (
    at + 1 < end &&
    name[at] === COLON &&
    (kindOf(name[at - 1]) & kindOf(name[at + 1]) & DIGIT || name[at + 1] === SLASH)
  ) {
    at = partEnd(name, at + 1, end);
  }
  return at;
}

/** Whether a slash in this part is only part of a phrase, as in `ac/dc shirt`. */
export const isPhrase = (name: Uint8Array, start: number, end: number) => hasByte(name, start, end, SPACE);
