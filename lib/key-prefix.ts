import { type Bytes, fromBytes, toBytes } from "./bytes";
import { escapeGlob } from "./glob";
import { readName } from "./redis-cli/names";

function join(start: Uint8Array, rest: Uint8Array): Uint8Array {
  if (start.length === 0) return rest;
  const whole = new Uint8Array(start.length + rest.length);
  whole.set(start);
  whole.set(rest, start.length);
  return whole;
}

/** What a connection puts before every key. A name is "whole" with it, as Redis stores it. */
export class KeyPrefix {
  static readonly NONE = new KeyPrefix("");

  readonly data: Uint8Array;
  private readonly glob: Uint8Array;

  constructor(readonly bytes: Bytes) {
    this.data = fromBytes(bytes);
    this.glob = fromBytes(escapeGlob(bytes));
  }

  /** From a target's `prefix`, where double quotes allow any bytes. */
  static read(text: string): KeyPrefix {
    return text === "" ? KeyPrefix.NONE : new KeyPrefix(readName(text));
  }

  get length(): number {
    return this.data.length;
  }

  get isSet(): boolean {
    return this.data.length > 0;
  }

  add(name: Uint8Array): Uint8Array {
    return join(this.data, name);
  }

  /** The prefix matches only itself, whatever characters it has. */
  addToGlob(glob: Uint8Array): Uint8Array {
    return join(this.glob, glob);
  }

  /** Whether the whole name from `start` to `end` lies under the prefix. It allocates nothing. */
  covers(whole: Uint8Array, start = 0, end = whole.length): boolean {
    const { data } = this;
    if (end - start < data.length) return false;
    for (let at = data.length - 1; at >= 0; at--) if (whole[start + at] !== data[at]) return false;
    return true;
  }

  /** Null for a name outside the prefix. */
  hide(whole: Bytes): Bytes | null {
    if (!this.isSet) return whole;
    const data = fromBytes(whole);
    return this.covers(data) ? toBytes(data.subarray(this.length)) : null;
  }

  show(name: Bytes): Bytes {
    return this.isSet ? toBytes(this.add(fromBytes(name))) : name;
  }
}
