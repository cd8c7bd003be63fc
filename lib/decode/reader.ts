import { HotsetError } from "@/lib/errors";

/** One character for each byte. TextDecoder's "latin1" is Windows-1252, which is not that. */
export function latin1(data: Uint8Array): string {
  let text = "";
  for (const byte of data) text += String.fromCharCode(byte);
  return text;
}

export function startsWith(data: Uint8Array, ...magic: number[]): boolean {
  return magic.every((byte, at) => data[at] === byte);
}

/** A cursor over bytes that throws, naming the offset, instead of reading past the end. */
export class Reader {
  at = 0;
  private readonly view: DataView;

  constructor(readonly data: Uint8Array) {
    this.view = new DataView(data.buffer, data.byteOffset, data.byteLength);
  }

  get left(): number {
    return this.data.length - this.at;
  }

  fail(what: string, at = this.at): HotsetError {
    return new HotsetError("invalid", `${what} at byte ${at}`);
  }

  /** For the byte just read. */
  unknown(what: string): HotsetError {
    const at = this.at - 1;
    return this.fail(`unknown ${what} 0x${this.view.getUint8(at).toString(16).padStart(2, "0")}`, at);
  }

  /** Call with a declared count before looping over it: each item takes at least a byte. */
  need(length: number): number {
    if (!(length <= this.left)) throw this.fail("it ends early", this.data.length);
    return length;
  }

  /** Moves on, and returns where it was. */
  skip(length: number): number {
    this.at += this.need(length);
    return this.at - length;
  }

  byte(): number {
    return this.view.getUint8(this.skip(1));
  }

  bytes(length: number): Uint8Array {
    return this.data.subarray(this.skip(length), this.at);
  }

  /** The bytes before the next `delimiter`, which is consumed. */
  until(delimiter: string): Uint8Array {
    const end = this.data.indexOf(delimiter.charCodeAt(0), this.at);
    const part = this.bytes(end < 0 ? Number.POSITIVE_INFINITY : end - this.at);
    this.at++;
    return part;
  }

  expect(text: string): void {
    for (let index = 0; index < text.length; index++) {
      if (this.byte() !== text.charCodeAt(index)) throw this.fail(`expected '${text[index]}'`, this.at - 1);
    }
  }

  /** For lengths and counts: beyond 2^53 it rounds. */
  uint(width: number, order: "big" | "little" = "big"): number {
    const start = this.skip(width);
    let value = 0;
    for (let index = 0; index < width; index++) {
      value = value * 256 + this.view.getUint8(start + (order === "big" ? index : width - 1 - index));
    }
    return value;
  }

  bigUint(width: number): bigint {
    return width === 8 ? this.view.getBigUint64(this.skip(8)) : BigInt(this.uint(width));
  }

  float32(): number {
    return this.view.getFloat32(this.skip(4));
  }

  float64(): number {
    return this.view.getFloat64(this.skip(8));
  }

  end(): void {
    if (this.left > 0) throw this.fail("more data follows the value");
  }
}
