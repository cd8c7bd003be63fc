import { formatDuration, plural } from "@/lib/format";
import { TARGET_HIT_RATIO } from "@/lib/schemas/metrics";
import { MIN_READS } from "@/lib/schemas/traffic";
import { sumOf } from "@/lib/sum";
import type { FamilyFacts } from "@/server/features/insights/facts/facts";
import { visitsOf } from "./batch-jobs";
import type { Cache, Evidence } from "./evidence";
import {
  culprit,
  examplesOf,
  heldBytesOf,
  listFamilies,
  MAX_CLIENTS,
  percent,
  type Rule,
  shareOf,
  storedExamplesOf,
  suffering,
  withRole,
  worst,
} from "./finding";
import { between, gainOf, mayMemoryHelp, savedByPolicy, savedByTwiceTheMemory } from "./gains";

const MIN_EVICTIONS = 20;
/** Every full cache evicts. From this share of reads on, the misses are worth a note; and from that, a change. */
export const EVICTED_SHARE = { noted: 0.02, harmful: 0.05 };

export const isEvicting = ({ server }: Evidence) => (server?.evicted ?? 0) >= MIN_EVICTIONS;
const appReads = ({ reads, blame }: Cache) => reads - blame.batchJob;
export const evictedFrom = (evidence: Evidence, share: number) =>
  isEvicting(evidence)
    ? suffering(
        evidence,
        (cache) => (cache.blame.evicted >= share * appReads(cache) ? cache.blame.evicted : 0),
        0,
      )
    : undefined;
export const describeEvicted = (cache: Cache) =>
  `${percent(cache.blame.evicted, appReads(cache))} of its reads miss after an eviction`;
export const evictions = ({ server, durationMs }: Evidence) =>
  `Redis evicted ${plural(server?.evicted ?? 0, "key")} in ${formatDuration(durationMs)}`;

/** Queues, deny lists and other data without a TTL, which no advice may put at risk. */
export const lastingFamilies = (evidence: Evidence) =>
  withRole(evidence, "queue", "data", "session", "check").filter(
    (family) => family.row.ttlMs === null && family.counts.heldKeys + family.counts.writes > 0,
  );
/** Under `volatile-*`, only keys with a TTL can go. */
export const safePolicy = (evidence: Evidence, kind: "lru" | "lfu") =>
  `${lastingFamilies(evidence).length > 0 ? "volatile" : "allkeys"}-${kind}`;

/** Where no cache key has a TTL, a `volatile-*` policy would have nothing to evict, and writes would fail. */
export function advisePolicy(evidence: Evidence, kind: "lru" | "lfu"): string {
  const policy = safePolicy(evidence, kind);
  const needsTtls =
    policy.startsWith("volatile") && evidence.caches.some(({ family }) => family.row.isPersistent);
  return `${needsTtls ? "Give every cache key a TTL, and only then set" : "Set"} \`maxmemory-policy ${policy}\``;
}

/** By the simulation of another policy, where it shows a gain. Else, from the misses that followed an eviction. */
export function savedBy(
  evidence: Evidence,
  found: NonNullable<ReturnType<typeof evictedFrom>>,
  policy?: string,
  hasOtherFix = false,
) {
  const predicted = policy && savedByPolicy(evidence, policy);
  const misses = found.saved(({ family }, count) =>
    between(Math.min(count, family.row.causes.evicted) / 4, count),
  );
  if (predicted && predicted.likely > (hasOtherFix ? misses.likely : 0))
    return { misses: predicted, basis: `Predicted for ${policy}, by simulating Redis's eviction.` };
  return { misses, basis: "At most the misses that followed an eviction." };
}

export const eviction: Rule = (evidence) => {
  const { server, method, families } = evidence;
  const found = evictedFrom(evidence, EVICTED_SHARE.noted);
  // Without MONITOR, the server's counters are all that is known, and they do not say whose misses these are.
  const reads = server && method === "scan" && isEvicting(evidence) ? server.hits + server.misses : 0;
  const counted =
    reads >= MIN_READS ? shareOf(Math.min(server?.evicted ?? 0, server?.misses ?? 0), reads) : 0;
  if (!found && counted < EVICTED_SHARE.noted) return null;
  const isHarmful = (cache: Cache) =>
    cache.family.app.hits < TARGET_HIT_RATIO * appReads(cache) &&
    cache.blame.evicted >= 0.1 * appReads(cache);
  // Every full cache has some small family that it serves badly.
  const harmedReads = sumOf(found?.caches.filter(isHarmful) ?? [], ({ reads }) => reads);
  const predicted = savedByTwiceTheMemory(evidence);
  const saving = predicted
    ? { misses: predicted, basis: "Predicted for twice the memory, from the memory curve." }
    : {
        misses: between(0, found?.misses ?? counted * reads),
        basis: "At most the misses that followed an eviction. The memory curve could not tell more.",
      };
  const rating = found?.cured(saving) ?? {
    effect: counted,
    severity: "medium",
    gain: gainOf(evidence, saving),
  };
  // Most of these misses are an estimate, which the curve may contradict. Keys seen evicted and asked for again are not.
  const wouldHelp = mayMemoryHelp(evidence);
  const seen = sumOf(evidence.caches, ({ family }) => family.row.causes.evicted);
  const isBorneOut = wouldHelp || seen >= EVICTED_SHARE.noted * Math.max(1, evidence.cacheReads);
  const held = heldBytesOf(families);
  const large = worst(
    families,
    ({ counts }) => counts.heldBytes >= 0.2 * held && held > 0,
    ({ counts }) => counts.heldBytes,
  );
  return {
    kind: "eviction",
    ...rating,
    severity:
      isBorneOut && (found ? harmedReads >= 0.1 * evidence.cacheReads : counted > 1 - TARGET_HIT_RATIO)
        ? rating.severity
        : "low",
    title: isBorneOut
      ? "Redis is full, and evicts keys that are asked for again"
      : "Redis is full, but what it evicts is seldom asked for again",
    evidence: `${evictions(evidence)}.${found && isBorneOut ? ` About ${plural(found.misses, "read")} asked for a key that had been evicted, during the recording or before it.` : ""}`,
    fix: `${wouldHelp ? "Raise `maxmemory`; the Sizing tab shows what each size would give. Or make" : "The memory curve says that more memory would hardly help. Make"} room: store less in the largest key families, and stop writing keys that are not read.`,
    ...listFamilies(
      [...new Set([...(found?.caches.map(({ family }) => family) ?? []), ...large])],
      (family) => {
        const cache = found?.caches.find((other) => other.family === family);
        return [
          cache && describeEvicted(cache),
          held > 0 && `holds ${percent(family.counts.heldBytes, held)} of the keys' memory`,
        ]
          .filter(Boolean)
          .join("; ");
      },
    ),
    examples: examplesOf(found?.first.family ?? large[0]),
  };
};

export const scanPollution: Rule = (evidence) => {
  const { batchJobs, server, memory } = evidence;
  const found = evictedFrom(evidence, EVICTED_SHARE.harmful);
  const visits = sumOf(batchJobs, visitsOf);
  if (!found || visits < 0.3 * (server?.evicted ?? 0)) return null;
  const visited = (family: FamilyFacts) => sumOf(batchJobs, (job) => job.visits.get(family)?.visits ?? 0);
  const walked = worst(evidence.families, (family) => visited(family) > 0, visited);
  // LFU forgets quickly, so it does not help a cache that keeps its keys for long.
  const lfu =
    memory?.policy.endsWith("-lfu") || savedByPolicy(evidence, safePolicy(evidence, "lfu"))?.likely === 0
      ? ""
      : ` Or change the policy. ${advisePolicy(evidence, "lfu")}, which keeps the keys that are read often.`;
  return {
    kind: "scan-pollution",
    ...found.cured(savedBy(evidence, found, safePolicy(evidence, "lfu"), true)),
    title: "A batch job pushes the hot keys out",
    evidence: `It went through ${plural(visits, "cold key")}, once each. ${evictions(evidence)}, and about ${plural(found.misses, "read")} of the app then missed.`,
    fix: `Let the job read from the database, past the cache.${lfu}`,
    ...listFamilies([...new Set([...walked, ...found.caches.map(({ family }) => family)])], (family) => {
      const cache = found.caches.find((other) => other.family === family);
      return [
        visited(family) > 0 && `the job visited ${plural(visited(family), "key")}`,
        cache && describeEvicted(cache),
      ]
        .filter(Boolean)
        .join("; ");
    }),
    examples: storedExamplesOf(walked[0]),
    clients: batchJobs
      .flatMap((job) =>
        job.client ? culprit(job.client, `visited ${plural(visitsOf(job), "cold key")}`) : [],
      )
      .slice(0, MAX_CLIENTS),
  };
};
