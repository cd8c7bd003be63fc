import { inflatesTooFar } from "./limits";
import type { Reader } from "./reader";

/** Receives the two steps that LZF and LZ4 are made of, and checks them. Without a buffer it only counts. */
export class LzOutput {
  length = 0;

  constructor(private readonly buffer?: Uint8Array) {}

  literal(reader: Reader, length: number): void {
    const start = reader.skip(length);
    this.buffer?.set(reader.data.subarray(start, reader.at), this.length);
    this.length += length;
  }

  repeat(reader: Reader, distance: number, length: number): void {
    if (distance === 0 || distance > this.length) throw reader.fail("a match points outside the data");
    const { buffer, length: start } = this;
    // Byte by byte, because a match may overlap what it writes.
    if (buffer) for (let at = start; at < start + length; at++) buffer[at] = buffer[at - distance] ?? 0;
    this.length += length;
  }
}

/** Runs `decode` twice: to check and measure, then to fill. A bomb is refused before any allocation. */
export function measureThenFill(maxBytes: number, decode: (output: LzOutput) => void): Uint8Array {
  const measured = new LzOutput();
  decode(measured);
  // Only now, so that data which is not of this format at all is never called too large.
  if (measured.length > maxBytes) throw inflatesTooFar();
  const buffer = new Uint8Array(measured.length);
  decode(new LzOutput(buffer));
  return buffer;
}
