import { measureThenFill } from "./lz";
import { Reader } from "./reader";

/** Control bytes below this start a run of literals; the rest, a match. */
const FIRST_MATCH = 32;

/** LZF has no header, but must open with literals. */
export function couldBeLzf(data: Uint8Array): boolean {
  return data.length > 2 && (data[0] ?? 0) < FIRST_MATCH;
}

export function inflateLzf(data: Uint8Array, maxBytes: number): Uint8Array {
  return measureThenFill(maxBytes, (output) => {
    const reader = new Reader(data);
    while (reader.left > 0) {
      const control = reader.byte();
      if (control < FIRST_MATCH) {
        output.literal(reader, control + 1);
        continue;
      }
      const length = 2 + (control >> 5) + (control >> 5 === 7 ? reader.byte() : 0);
      output.repeat(reader, ((control & 31) << 8) + reader.byte() + 1, length);
    }
  });
}
