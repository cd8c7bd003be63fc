import { type Bytes, fromBytes, toBytes } from "@/lib/bytes";
import { escapeGlob, globContaining } from "@/lib/glob";

export interface Query {
  /** The glob to scan for. */
  pattern: Bytes;
  /** Tried first: if a key has the typed name, there is no scan. */
  exact: Bytes | null;
  /** The text to mark in names, unless a glob was typed. */
  plainText: string | null;
}

/** Reads `\xNN` as that byte, which is how the list shows binary names. */
function readBytes(text: string): Bytes {
  const parts = text.split(/\\x([0-9a-f]{2})/i);
  return toBytes(
    Uint8Array.from(
      parts.flatMap((part, at) => (at % 2 ? [Number.parseInt(part, 16)] : [...fromBytes(part)])),
    ),
  );
}

/** What is typed is a glob if it has `*`, `?` or `[`, and otherwise a part of a name. */
export function readQuery(text: string): Query {
  if (text === "") return { pattern: "*", exact: null, plainText: null };
  const bytes = readBytes(text);
  const isGlob = /[*?[]/.test(text);
  return {
    pattern: isGlob ? bytes : globContaining(bytes),
    exact: text.includes("*") ? null : escapeGlob(bytes),
    plainText: isGlob ? null : text,
  };
}

/** What to type to get this glob. */
export function writeQuery(glob: Bytes): string {
  if (typeof glob === "string")
    return glob.replace(/\\(?=x[0-9a-f]{2})|\p{Cc}/giu, (text) => hex(fromBytes(text)));
  return [...fromBytes(glob)]
    .map((byte) => (byte < 0x20 || byte > 0x7e ? hex([byte]) : String.fromCharCode(byte)))
    .join("");
}

/** What to type to find the names that contain what was typed, wildcards and all. */
export const asPlainText = (text: string) => writeQuery(globContaining(readBytes(text)));

function hex(bytes: Iterable<number>): string {
  return [...bytes].map((byte) => `\\x${byte.toString(16).padStart(2, "0")}`).join("");
}
