import { type Policy, parsePolicy } from "@/lib/lru/policy";
import type { PolicyChoice } from "@/lib/schemas/what-if";
import { sum, sumOf } from "@/lib/sum";
import type { FittedFamily } from "./fit-family";
import { Miniature } from "./miniature";
import { exactly, widened } from "./ranges";
import type { EvictionSettings } from "./simulated-redis";
import { keptSecondsOf } from "./ttl-curve";

const MINIATURES = 4;

/** The present policy, then LRU and LFU over the same keys. Each is the observed hit ratio plus a simulated change. */
export function comparePolicies(
  families: { family: FittedFamily; cacheReads: number }[],
  hitRatio: number,
  present: Policy,
  settings: EvictionSettings,
): PolicyChoice[] {
  const scope = present.volatileOnly ? "volatile" : "allkeys";
  const others = [`${scope}-lru`, `${scope}-lfu`].filter((name) => name !== present.name);
  const evictable = families.filter(
    ({ family }) => !present.volatileOnly || Number.isFinite(family.ttlSeconds),
  );
  const reads = sumOf(families, ({ cacheReads }) => cacheReads);
  const affected = sumOf(evictable, ({ cacheReads }) => cacheReads) / reads;
  const keptSeconds = keptSecondsOf(evictable.map(({ family }) => family));
  const changes = Array.from({ length: affected > 0 ? MINIATURES : 0 }, (_, nth) => {
    const members = evictable.flatMap((member) => {
      const { draws } = member.family;
      const draw = draws[Math.floor(((nth + 0.5) * draws.length) / MINIATURES)];
      return draw ? { ...member, draw } : [];
    });
    const miniature = new Miniature(members, keptSeconds, nth + 1);
    const now = miniature.run(present, settings);
    return others.map((name) => affected * (miniature.run(parsePolicy(name), settings) - now));
  });
  const burstyShare = sumOf(families, ({ family, cacheReads }) => (family.isBursty ? cacheReads : 0)) / reads;
  const chance = 2 * Math.sqrt((hitRatio * (1 - hitRatio)) / reads);
  const choices = others.map((policy, at) => {
    const ratios = changes.length > 0 ? changes.map((ofRun) => hitRatio + (ofRun[at] ?? 0)) : [hitRatio];
    // LFU gains only from keys that stay popular, and the simulated ones all do.
    const likely = hitRatio + (sum(ratios) / ratios.length - hitRatio) * (1 - burstyShare / 2);
    ratios.push(likely, likely + burstyShare * (hitRatio - likely));
    const range = { low: Math.min(...ratios), likely, high: Math.max(...ratios) };
    return {
      policy,
      hitRatio: widened(range, 0.005 + chance + 0.45 * (1 + burstyShare) * Math.abs(likely - hitRatio)),
    };
  });
  return [{ policy: present.name ?? "", hitRatio: widened(exactly(hitRatio), 0) }, ...choices];
}
