import { randomInt, seededRandom, skewedRank } from "@/lib/random";

export const WORKLOADS = ["skewed", "uniform", "loop", "scan"] as const;
export type Workload = (typeof WORKLOADS)[number];

/** How many times the capacity there are keys to ask for, in the skewed and uniform workloads. */
export const KEYS_PER_SLOT = 3;

/** An endless, repeatable sequence of key numbers for a cache of this capacity. */
export function workloadKeys(workload: Workload, capacity: number, seed = 1): () => number {
  const random = seededRandom(seed);
  let step = 0;
  switch (workload) {
    case "skewed":
      return () => skewedRank(random, KEYS_PER_SLOT * capacity);
    case "uniform":
      return () => randomInt(random, KEYS_PER_SLOT * capacity);
    // One key too many: each is evicted just before its turn comes again.
    case "loop":
      return () => step++ % (capacity + 1);
    // A few keys that fit well, and after every two capacities of them, one of keys that never return.
    case "scan": {
      let unseen = capacity;
      return () => (step++ % (3 * capacity) < 2 * capacity ? randomInt(random, capacity / 2) : unseen++);
    }
  }
}
