import { type LzOutput, measureThenFill } from "./lz";
import { Reader, startsWith } from "./reader";

const FRAME_MAGIC = [0x04, 0x22, 0x4d, 0x18];
const MIN_MATCH = 4;
/** One byte of a block can add at most this many to a match. */
const MAX_RATIO = 255;

function runLength(reader: Reader, nibble: number): number {
  let length = nibble;
  for (let more = nibble === 15; more; ) {
    const byte = reader.byte();
    length += byte;
    more = byte === 255;
  }
  return length;
}

function readBlock(reader: Reader, size: number, output: LzOutput): void {
  const end = reader.at + reader.need(size);
  for (;;) {
    const token = reader.byte();
    output.literal(reader, runLength(reader, token >> 4));
    if (reader.at === end) return;
    if (reader.at > end) throw reader.fail("a block overruns its length");
    const distance = reader.uint(2, "little");
    output.repeat(reader, distance, runLength(reader, token & 15) + MIN_MATCH);
  }
}

/** A block after its 32-bit inflated length, as Python's lz4.block and PHP's lz4_compress write it. */
export function couldBeLz4Block(data: Uint8Array): boolean {
  const size = data.length > 5 ? new Reader(data).uint(4, "little") : 0;
  return size > 0 && size <= data.length * MAX_RATIO;
}

export function inflateLz4Block(data: Uint8Array, maxBytes: number): Uint8Array {
  return measureThenFill(maxBytes, (output) => {
    const reader = new Reader(data);
    const size = reader.uint(4, "little");
    readBlock(reader, reader.left, output);
    if (output.length !== size) throw reader.fail("it does not inflate to its stated length");
  });
}

function crc8(data: Uint8Array): number {
  let crc = 0xff;
  for (const byte of data) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = ((crc << 1) ^ (crc & 0x80 ? 0x31 : 0)) & 0xff;
  }
  return crc;
}

/** phpredis puts a checksum of the length before such a block. */
export function looksLikePhpredisLz4(data: Uint8Array): boolean {
  return couldBeLz4Block(data.subarray(1)) && data[0] === crc8(data.subarray(1, 5));
}

export function inflatePhpredisLz4(data: Uint8Array, maxBytes: number): Uint8Array {
  return inflateLz4Block(data.subarray(1), maxBytes);
}

export function looksLikeLz4Frame(data: Uint8Array): boolean {
  return startsWith(data, ...FRAME_MAGIC);
}

/** The format of the `lz4` command. Its optional checksums are skipped. */
export function inflateLz4Frames(data: Uint8Array, maxBytes: number): Uint8Array {
  return measureThenFill(maxBytes, (output) => {
    const reader = new Reader(data);
    do readFrame(reader, output);
    while (reader.left > 0);
  });
}

function readFrame(reader: Reader, output: LzOutput): void {
  if (!looksLikeLz4Frame(reader.bytes(4))) throw reader.fail("expected a frame", reader.at - 4);
  const flags = reader.byte();
  if (flags >> 6 !== 1) throw reader.unknown("version");
  if (flags & 0x01) throw reader.fail("it needs a dictionary");
  reader.skip(1);
  const statedEnd = flags & 0x08 ? output.length + reader.uint(8, "little") : undefined;
  reader.skip(1);

  for (let header = reader.uint(4, "little"); header !== 0; header = reader.uint(4, "little")) {
    const size = header & 0x7fffffff;
    if (header === size) readBlock(reader, size, output);
    else output.literal(reader, size);
    if (flags & 0x10) reader.skip(4);
  }
  if (flags & 0x04) reader.skip(4);
  if ((statedEnd ?? output.length) !== output.length)
    throw reader.fail("it does not inflate to its stated length");
}
