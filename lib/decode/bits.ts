const ROW_BYTES = 8;
const OCTETS = Array.from({ length: 256 }, (_, byte) =>
  byte.toString(2).padStart(8, "0").replaceAll("0", "·"),
);

/** Rows of bits in SETBIT's order, each led by its first bit's offset. Rows with no bit set are left out. */
export function bitDump(data: Uint8Array, firstByte = 0): { text: string; setBits: number } {
  const width = String((firstByte + data.length) * 8).length;
  const lines: string[] = [];
  let setBits = 0;
  for (let at = 0; at < data.length; at += ROW_BYTES) {
    const row = Array.from(data.subarray(at, at + ROW_BYTES), (byte) => OCTETS[byte]).join(" ");
    const count = row.split("1").length - 1;
    setBits += count;
    if (count > 0) lines.push(`${String((firstByte + at) * 8).padStart(width)}  ${row}`);
  }
  return { text: lines.join("\n"), setBits };
}
