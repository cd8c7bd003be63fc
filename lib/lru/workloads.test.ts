import { expect, test } from "vitest";
import { LinkedCache } from "./linked-cache";
import { type Workload, workloadKeys } from "./workloads";

function hitRatio(workload: Workload): number {
  const [cache, next] = [new LinkedCache(12), workloadKeys(workload, 12)];
  let hits = 0;
  for (let step = 0; step < 3600; step++) {
    const key = String(next());
    if (cache.get(key) === undefined) cache.put(key, "");
    else hits++;
  }
  return hits / 3600;
}

test("each workload treats an LRU cache as its description says", () => {
  expect(hitRatio("loop")).toBe(0);
  expect(hitRatio("uniform")).toBeCloseTo(1 / 3, 1);
  expect(hitRatio("skewed")).toBeGreaterThan(0.5);
  // Of 36 reads, 12 are the scan's, and about 6 fetch again what it pushed out.
  expect(hitRatio("scan")).toBeCloseTo(0.5, 1);
});
