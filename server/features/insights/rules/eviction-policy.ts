import { formatCount, formatPercent, formatSize, plural } from "@/lib/format";
import { sumOf } from "@/lib/sum";
import type { FamilyFacts } from "@/server/features/insights/facts/facts";
import { advise } from "./advice";
import {
  advisePolicy,
  describeEvicted,
  EVICTED_SHARE,
  evictedFrom,
  evictions,
  isEvicting,
  lastingFamilies,
  safePolicy,
  savedBy,
} from "./eviction";
import type { Evidence } from "./evidence";
import {
  examplesOf,
  heldBytesOf,
  type Judgement,
  listCaches,
  listFamilies,
  MIN_MISSES,
  type Rule,
  shareOf,
  storedExamplesOf,
  withRole,
  worst,
} from "./finding";
import { mayMemoryHelp, prevents } from "./gains";
import { describePersistent } from "./ttls";

type Fault = Omit<Judgement, "kind"> | undefined;

function evictsBlindly(evidence: Evidence, policy: string): Fault {
  const found = evictedFrom(evidence, EVICTED_SHARE.harmful);
  if (!found) return undefined;
  // If all that was read would have fitted, an LRU would have lost none of it.
  const readBytes = sumOf(evidence.families, ({ counts, row }) => counts.readKeys * (row.bytes ?? 0));
  const seen = sumOf(found.caches, ({ family }) => family.row.causes.evicted);
  const keepsOldKeys =
    policy.endsWith("-lfu") && seen > found.misses / 2 && readBytes < 0.7 * heldBytesOf(evidence.families);
  const how = policy.endsWith("-random")
    ? "picks keys at random, hot ones too"
    : policy.endsWith("-ttl")
      ? "picks the keys with the least time left, however often they are read"
      : policy.endsWith("-lrm")
        ? "picks the keys that were written longest ago, however often they are read"
        : keepsOldKeys && "keeps keys that were popular once, and drops the new ones";
  return how
    ? {
        ...found.cured(savedBy(evidence, found, safePolicy(evidence, "lru"))),
        title: "The eviction policy drops keys that are in use",
        evidence: `The policy is ${policy}, which ${how}. ${evictions(evidence)}, and about ${plural(found.misses, "read")} then missed.`,
        fix: `${advisePolicy(evidence, "lru")}, which drops the keys that have gone unused longest.`,
        ...listCaches(found.caches, describeEvicted),
        examples: examplesOf(found.first.family),
      }
    : undefined;
}

function sparesIdleKeys(evidence: Evidence, policy: string): Fault {
  const found = evictedFrom(evidence, EVICTED_SHARE.harmful);
  const isIdle = (family: FamilyFacts) =>
    evidence.roleOf(family) === "cache" ||
    (evidence.roleOf(family) !== "queue" &&
      family.counts.readKeys + family.counts.writtenKeys < family.counts.heldKeys / 10);
  const spared = worst(
    evidence.families,
    (family) => family.counts.persistentBytes > 0 && isIdle(family),
    ({ counts }) => counts.persistentBytes,
  );
  const bytes = sumOf(spared, ({ counts }) => counts.persistentBytes);
  const share = shareOf(bytes, heldBytesOf(evidence.families));
  if (!found || !spared[0] || !policy.startsWith("volatile-") || share < 0.4) return undefined;
  const areCaches = spared.every((family) => evidence.roleOf(family) === "cache");
  return {
    ...found.cured(savedBy(evidence, found)),
    title: "The eviction policy drops hot keys, and spares those without a TTL",
    evidence: `The policy is ${policy}, which evicts only keys with a TTL. Keys without one hold ${formatSize(bytes)}, or ${formatPercent(share, 0)} of the keys' memory. ${evictions(evidence)}, and about ${plural(found.misses, "read")} then missed.`,
    fix: areCaches
      ? `These keys are a cache, so let them be evicted too. ${advise("setTtl", evidence.libraryOf(spared[0]))}${lastingFamilies(evidence).length > 0 ? "" : " Or set `maxmemory-policy allkeys-lru`."}`
      : `Hardly any of these keys was used during the recording. If they are left over from a cache, delete them. If they must stay, move them to another Redis${mayMemoryHelp(evidence) ? ", or raise `maxmemory`" : ""}.`,
    ...listFamilies(spared, describePersistent),
    examples: storedExamplesOf(spared[0]),
  };
}

function risksJobs(evidence: Evidence, policy: string): Fault {
  const { roleOf, memory } = evidence;
  const lostOf = ({ row }: FamilyFacts) => row.causes.evicted;
  const atRisk = worst(
    withRole(evidence, "queue", "session"),
    (family) =>
      roleOf(family) === "queue"
        ? policy.startsWith("allkeys-")
        : lostOf(family) >= Math.max(MIN_MISSES, 0.05 * family.counts.reads),
    (family) => lostOf(family) + shareOf(family.counts.heldBytes, heldBytesOf(evidence.families)),
  );
  if (!atRisk[0] || !memory?.limitBytes) return undefined;
  const lost = sumOf(atRisk, lostOf);
  const hasQueue = atRisk.some((family) => roleOf(family) === "queue");
  const what = hasQueue ? "jobs" : "sessions";
  return {
    severity: !isEvicting(evidence) ? "low" : lost >= MIN_MISSES && hasQueue ? "high" : "medium",
    gain: prevents(`the loss of ${what}`),
    effect: lost >= MIN_MISSES && hasQueue ? 1 : 0,
    title: lost >= MIN_MISSES ? `Redis evicts ${what}` : `The eviction policy can drop ${what}`,
    evidence: `The policy is ${policy}, which does not spare ${what}. ${isEvicting(evidence) ? evictions(evidence) : "Nothing was evicted during the recording"}${lost > 0 ? `, and ${formatCount(lost)} reads of these families found a key gone` : ""}.`,
    fix: hasQueue
      ? "Keep queues on a Redis of their own, with `maxmemory-policy noeviction`. Until then, `volatile-lru` spares every key without a TTL, so each cache key needs one."
      : "Keep sessions on a Redis of their own, where the cache cannot push them out.",
    ...listFamilies(
      atRisk,
      (family) =>
        `a ${roleOf(family)}${lostOf(family) > 0 ? `; ${plural(lostOf(family), "read")} found a key evicted` : ""}`,
    ),
    examples: examplesOf(atRisk[0]),
  };
}

export const evictionPolicy: Rule = (evidence) => {
  const policy = evidence.memory?.policy;
  const fault =
    policy &&
    (sparesIdleKeys(evidence, policy) ?? evictsBlindly(evidence, policy) ?? risksJobs(evidence, policy));
  return fault ? { kind: "eviction-policy", ...fault } : null;
};
