import { describeAt, TextError } from "./position";

const ROW_BYTES = 16;
const PAIRS = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, "0"));

function rows(data: Uint8Array, format: (pairs: string, row: Uint8Array, offset: number) => string): string {
  const lines: string[] = [];
  for (let offset = 0; offset < data.length; offset += ROW_BYTES) {
    const row = data.subarray(offset, offset + ROW_BYTES);
    lines.push(format(Array.from(row, (byte) => PAIRS[byte]).join(" "), row, offset));
  }
  return lines.join("\n");
}

/** Only the digits, for editing. */
export function hexText(data: Uint8Array): string {
  return rows(data, (pairs) => pairs);
}

/** Offsets, digits and ASCII, for reading. A dump that leaves bytes out says so, and does not parse. */
export function hexDump(data: Uint8Array, maxBytes = data.length, firstOffset = 0): string {
  const dump = rows(data.subarray(0, maxBytes), (pairs, row, offset) => {
    const ascii = String.fromCharCode(...row.map((byte) => (byte >= 0x20 && byte < 0x7f ? byte : 0x2e)));
    return `${(firstOffset + offset).toString(16).padStart(8, "0")}:  ${pairs.padEnd(ROW_BYTES * 3 - 1)}  |${ascii}|`;
  });
  const omitted = data.length - maxBytes;
  return omitted > 0 ? `${dump}\n… bytes not shown: ${omitted.toLocaleString("en-US")}` : dump;
}

// Skipped: a dump's offset and ASCII columns, separators and prefixes. Captured: a byte's digits.
const PIECE = /^[\da-f]{8}:(?=\s)|\|.{1,16}\|[ \t]*$|[\s,]|(?:0x|\\x)?([\da-f]{1,2})/imy;

/** Reads pairs of digits in any case and spacing, with or without `0x` or `\x`, and whole dumps. */
export function parseHex(text: string): Uint8Array {
  const data = new Uint8Array(text.length >> 1);
  let length = 0;
  for (let at = 0; at < text.length; at = PIECE.lastIndex) {
    PIECE.lastIndex = at;
    const match = PIECE.exec(text);
    if (!match) throw new TextError(`Expected a hex digit but found ${describeAt(text, at)}`, text, at);
    const digits = match[1] ?? "";
    if (digits.length === 1) {
      const end = PIECE.lastIndex;
      throw new TextError(`Expected a byte's second hex digit but found ${describeAt(text, end)}`, text, end);
    }
    if (digits) data[length++] = Number.parseInt(digits, 16);
  }
  return data.slice(0, length);
}
