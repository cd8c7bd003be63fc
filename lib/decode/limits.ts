import { HotsetError } from "@/lib/errors";
import { isType, type Value } from "./value";

const MIB = 1024 * 1024;

/** The largest value that is decoded, and the most that all its layers together may inflate to. */
export const MAX_DECODED_BYTES = 8 * MIB;
/** Parsers recurse, so this also keeps them far from the end of the stack. */
export const MAX_DEPTH = 256;
/** Each item becomes an object in memory, however few bytes it took on the wire. */
export const MAX_ITEMS = 500_000;
/** Back-references let a few bytes stand for gigabytes of text. */
export const MAX_RENDERED_CHARS = 16 * MIB;
export const MAX_LAYERS = 6;
/** Turning an integer into decimal takes more than linear time. */
export const MAX_INTEGER_BYTES = 4096;
/** A hex dump is five times the size of its bytes. */
export const MAX_DUMPED_BYTES = 64 * 1024;
export const MAX_EMBEDDED_VALUES = 16;

export function overLimit(what: string): HotsetError {
  return new HotsetError("limit", what);
}

export function inflatesTooFar(): HotsetError {
  return overLimit(`it inflates to more than ${MAX_DECODED_BYTES / MIB} MiB`);
}

export function checkDepth(depth: number): void {
  if (depth > MAX_DEPTH) throw overLimit(`it is nested more than ${MAX_DEPTH} levels deep`);
}

export class ItemBudget {
  private left = MAX_ITEMS;

  spend(items = 1): void {
    this.left -= items;
    if (this.left < 0) throw overLimit(`it holds more than ${MAX_ITEMS.toLocaleString("en-US")} items`);
  }

  /** A few bytes can refer to a name of megabytes, and each use of a name reads all of it. */
  spendOnName(name: Value): void {
    if (typeof name === "string") this.spend(name.length >> 8);
    else if (isType(name, "bytes")) this.spend(name.data.length >> 4);
  }
}
