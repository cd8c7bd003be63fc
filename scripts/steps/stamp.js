import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { inRoot } from "./run.js";

/**
 * @param {string} path
 * @returns {string[]}
 */
function filesIn(path) {
  if (!existsSync(inRoot(path))) return [];
  if (!statSync(inRoot(path)).isDirectory()) return path.endsWith(".test.ts") ? [] : [path];
  return readdirSync(inRoot(path))
    .sort()
    .flatMap((name) => filesIn(join(path, name)));
}

/**
 * Does the work unless the stamp shows that it was done for inputs with this very content.
 * @param {string} stamp
 * @param {string[]} inputs
 * @param {() => void | Promise<void>} work
 */
export async function whenChanged(stamp, inputs, work) {
  const hash = createHash("sha256");
  for (const file of inputs.flatMap(filesIn)) hash.update(`${file}\0`).update(readFileSync(inRoot(file)));
  const digest = hash.digest("hex");
  if (existsSync(inRoot(stamp)) && readFileSync(inRoot(stamp), "utf8") === digest) return;
  await work();
  writeFileSync(inRoot(stamp), digest);
}
