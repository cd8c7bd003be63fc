import { execFileSync } from "node:child_process";
import { expect, test } from "@playwright/test";
import { buildSync } from "esbuild";
import { median, report } from "./measure";

/** Bundled and run in a process of its own, as in the product, so that the test runner's compiler plays no part. */
const RACE = `
import { LRUCache } from "lru-cache";
import { LinkedCache } from "@/lib/lru/linked-cache";
import { workloadKeys } from "@/lib/lru/workloads";

const capacity = Number(process.argv[2]);
const names = Array.from({ length: 3 * capacity }, (_, at) => "key:" + at);
const next = workloadKeys(process.argv[3], capacity);
const keys = Array.from({ length: 500_000 }, () => names[next()]);
function ours() {
  const cache = new LinkedCache(capacity);
  let hits = 0;
  for (const key of keys) if (cache.get(key) === undefined) cache.put(key, key); else hits++;
  return hits;
}
function theirs() {
  const cache = new LRUCache({ max: capacity });
  let hits = 0;
  for (const key of keys) if (cache.get(key) === undefined) cache.set(key, key); else hits++;
  return hits;
}
const timed = (run) => {
  const startedAt = performance.now();
  return { hits: run(), ms: performance.now() - startedAt };
};
console.log(JSON.stringify(Array.from({ length: 9 }, () => [timed(ours), timed(theirs)]).slice(2)));`;

type Run = { hits: number; ms: number };

test("the linked list against lru-cache", () => {
  const [bundle] = buildSync({
    stdin: { contents: RACE, resolveDir: process.cwd() },
    tsconfig: "tsconfig.json",
    bundle: true,
    platform: "node",
    write: false,
  }).outputFiles;
  for (const capacity of [1000, 100_000]) {
    for (const workload of ["skewed", "uniform"]) {
      const output = execFileSync(process.execPath, ["-", String(capacity), workload], {
        input: bundle?.text,
      });
      const rounds: [Run, Run][] = JSON.parse(String(output));
      for (const [ours, theirs] of rounds) expect(ours.hits).toBe(theirs.hits);
      const ratio = median(rounds.map(([ours, theirs]) => ours.ms / theirs.ms));
      report(`Linked list, ${capacity.toLocaleString("en")} items, ${workload}: time`, ratio, "× lru-cache", {
        atMost: 1.5,
      });
    }
  }
});
