import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { test } from "../support/fixtures";

export const TRACES_FOLDER = process.env.HOTSET_TRACES ?? "";

export function needTraces(): void {
  if (!TRACES_FOLDER)
    console.log("  Skipped: it needs `npm run bench -- --traces DIR`. See docs/internals/sizing-method.md.");
  test.skip(!TRACES_FOLDER);
}

/** The key of each request. */
export function readTrace(name: string): Uint32Array {
  const data = execFileSync("xz", ["-dc", join(TRACES_FOLDER, `${name}.trace.xz`)], { maxBuffer: 2 ** 30 });
  return new Uint32Array(data.length / 4).map((_, at) => data.readUInt32BE(4 * at));
}
