import { type Bytes, fromBytes, toBytes } from "./bytes";

const SPECIAL = new Set(new TextEncoder().encode("*?[]\\"));
const BACKSLASH = 0x5c;
const STAR = 0x2a;

function escaped(name: Bytes): number[] {
  return [...fromBytes(name)].flatMap((byte) => (SPECIAL.has(byte) ? [BACKSLASH, byte] : [byte]));
}

/** The Redis glob that matches this name and no other. */
export const escapeGlob = (name: Bytes): Bytes => toBytes(Uint8Array.from(escaped(name)));

export const globStartingWith = (prefix: Bytes): Bytes =>
  toBytes(Uint8Array.from([...escaped(prefix), STAR]));

export const globContaining = (text: Bytes): Bytes =>
  toBytes(Uint8Array.from([STAR, ...escaped(text), STAR]));

/** The one name that a glob can match, or null where it has a wildcard. */
export function literalOf(glob: Bytes): Uint8Array | null {
  const data = fromBytes(glob);
  const name: number[] = [];
  for (let at = 0; at < data.length; at++) {
    if (data[at] === BACKSLASH && at + 1 < data.length) at++;
    else if ("*?[".includes(String.fromCharCode(data[at] ?? 0))) return null;
    name.push(data[at] ?? 0);
  }
  return Uint8Array.from(name);
}
