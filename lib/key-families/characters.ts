// Reads the bytes of a key name in place, without allocating.

export const DIGIT = 1;
export const LOWER = 2;
export const UPPER = 4;
/** A letter beyond f. */
export const NOT_HEX = 8;
/** Ends a word. */
export const JOINER = 16;
/** Ends a segment. */
export const SEPARATOR = 32;
/** A control character, or part of a longer UTF-8 character. */
export const UNUSUAL = 64;
export const ALPHANUMERIC = DIGIT | LOWER | UPPER;

export const KINDS = Uint8Array.from({ length: 256 }, (_, byte) => {
  const character = String.fromCharCode(byte);
  if (byte < 0x20 || byte > 0x7e) return UNUSUAL;
  if (/\d/.test(character)) return DIGIT;
  if (/[a-z]/i.test(character))
    return (byte < 0x61 ? UPPER : LOWER) | (/[g-z]/i.test(character) ? NOT_HEX : 0);
  return ":/|}".includes(character) ? SEPARATOR : JOINER;
});

export const kindOf = (unit: number | undefined) =>
  unit === undefined || unit > 255 ? 0 : (KINDS[unit] ?? 0);

/** Stands for an id in a shape. It is no byte, so a name that holds a real `*` stays distinct. */
export const ANY = 256;
export const STAR = String.fromCharCode(ANY);

export const COLON = 0x3a;
export const DASH = 0x2d;
export const DOT = 0x2e;
export const PIPE = 0x7c;
export const SLASH = 0x2f;
export const SPACE = 0x20;
export const UNDERSCORE = 0x5f;

export function isHex(byte: number | undefined): boolean {
  const kind = kindOf(byte);
  return (kind & ALPHANUMERIC) !== 0 && !(kind & NOT_HEX);
}

/** The end of the bytes from `start` that are of one of these kinds. */
export function runEnd(name: Uint8Array, start: number, end: number, kinds: number): number {
  let at = start;
  while (at < end && kindOf(name[at]) & kinds) at++;
  return at;
}

export function hasAt(name: Uint8Array, start: number, end: number, text: string): boolean {
  if (start < 0 || start + text.length > end) return false;
  for (let at = 0; at < text.length; at++) if (name[start + at] !== text.charCodeAt(at)) return false;
  return true;
}

export function isOneOf(name: Uint8Array, start: number, end: number, words: readonly string[]): boolean {
  for (const word of words) if (word.length === end - start && hasAt(name, start, end, word)) return true;
  return false;
}

/** The next `:`, `|` or `}`. Slashes are passed over, since base64 and phrases can hold them. */
export function partEnd(name: Uint8Array, start: number, end: number): number {
  let at = start;
  while (at < end && (name[at] === SLASH || !(kindOf(name[at]) & SEPARATOR))) at++;
  return at;
}

/** The end of a valid UTF-8 character of two bytes or more. */
export function characterEnd(name: Uint8Array, start: number, end: number): number {
  const lead = name[start] ?? 0;
  const after = start + (lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4);
  if (lead < 0xc2 || lead > 0xf4 || after > end) return 0;
  for (let at = start + 1; at < after; at++) if (((name[at] ?? 0) & 0xc0) !== 0x80) return 0;
  // Overlong forms, surrogates, and code points past the last.
  const second = name[start + 1] ?? 0;
  const lowest = lead === 0xe0 ? 0xa0 : lead === 0xf0 ? 0x90 : 0x80;
  const highest = lead === 0xed ? 0x9f : lead === 0xf4 ? 0x8f : 0xbf;
  return second >= lowest && second <= highest ? after : 0;
}
