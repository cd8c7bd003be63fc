import { type Bytes, displayBytes, escapeBytes, fromBytes, toBytes } from "@/lib/bytes";
import { splitArgs } from "@/lib/redis-cli/quoting";

/** A name is taken as typed, unless it is all in double quotes: then it has redis-cli's escapes. */
export function readName(text: string): Bytes {
  if (!/^"([^"\\]|\\.)+"$/s.test(text)) return text;
  const [name] = splitArgs(text);
  return name ? toBytes(name) : text;
}

/** What to type for this name. */
export function spellName(name: Bytes): string {
  const isPlain = typeof name === "string" && name === displayBytes(name).trim() && !name.startsWith('"');
  return isPlain ? name : `"${escapeBytes(fromBytes(name))}"`;
}

/** For a query string, byte by byte. */
export function encodeName(name: Bytes): string {
  return Array.from(fromBytes(name), (byte) => `%${byte.toString(16).padStart(2, "0")}`).join("");
}
