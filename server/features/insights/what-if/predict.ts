import { ignoresReads, parsePolicy } from "@/lib/lru/policy";
import type { ServerMemory } from "@/lib/lru/redis-memory";
import { MIN_READS } from "@/lib/schemas/traffic";
import type { FamilyTtls, WhatIf } from "@/lib/schemas/what-if";
import { sumIfKnown, sumOf } from "@/lib/sum";
import { neededSeconds } from "@/lib/what-if/needed-seconds";
import { comparePolicies } from "./compare-policies";
import { type FamilyEvidence, modelOf, slidingShareOf } from "./family-model";
import { fitFamily } from "./fit-family";
import { DEFAULT_EVICTION, type EvictionSettings } from "./simulated-redis";
import { ttlCurve } from "./ttl-curve";
import { Uses } from "./uses";

/** Each takes about 100 ms to fit. */
const MAX_PREDICTED_FAMILIES = 6;
/** Fewer uses than this say nothing of a family's popularity. */
const MIN_USES = 50;

export interface NamedEvidence extends FamilyEvidence {
  prefix: string;
  db: number;
  isCache: boolean;
  /** It is the sum of the families that have no row of their own. */
  isRest: boolean;
}

export interface Evidence {
  families: NamedEvidence[];
  memory: ServerMemory | null;
  /** During the recording. Null where that is unknown. */
  evicted: number | null;
  settings: EvictionSettings | null;
  sampleRate: number;
}

const hitRatioOf = (families: FamilyEvidence[]) =>
  sumOf(families, ({ reads, hitRatio }) => reads * hitRatio) / (sumOf(families, ({ reads }) => reads) || 1);

function pooled(families: FamilyEvidence[]): FamilyEvidence {
  const weightOf = ({ heldKeys }: FamilyEvidence) => heldKeys ?? 1;
  const weight = sumOf(families, weightOf) || 1;
  return {
    uses: Uses.sum(families.map(({ uses }) => uses)),
    reads: sumOf(families, ({ reads }) => reads),
    hitRatio: hitRatioOf(families),
    heldKeys: sumIfKnown(families.map(({ heldKeys }) => heldKeys)),
    keyBytes: sumOf(families, (family) => weightOf(family) * family.keyBytes) / weight,
    expiriesMs: families.flatMap(({ expiriesMs }) => expiriesMs),
    isPersistent: sumOf(families, (family) => (family.isPersistent ? weightOf(family) : 0)) > weight / 2,
  };
}

/** What other TTLs and policies would give. The same evidence always gives the same answer. */
export function predict({ families: evidence, memory, evicted, settings, sampleRate }: Evidence): WhatIf {
  const policy = parsePolicy(memory?.policy ?? null);
  const isEvicting = (evicted ?? 0) > 0;
  const room = {
    freeBytes: memory?.limitBytes ? Math.max(0, memory.limitBytes - memory.usedBytes) : null,
    isEvicting,
    order: {
      isBlind: policy.by === "random" || policy.by === "ttl" || ignoresReads(policy.name),
      bonusSeconds: policy.by === "frequency" ? 60 * ((settings ?? DEFAULT_EVICTION).decayMinutes || 60) : 0,
    },
    volatileOnly: policy.volatileOnly,
  };
  const used = evidence.filter(({ uses }) => uses.counts.sampled > 0);
  const busiest = used
    .filter(
      ({ isCache, isRest, reads, uses }) =>
        isCache && !isRest && reads >= MIN_READS && uses.counts.sampled >= MIN_USES,
    )
    .sort((a, b) => b.reads - a.reads)
    .slice(0, MAX_PREDICTED_FAMILIES);
  const rest = used.filter((family) => !busiest.includes(family));
  // The rest matter only where they compete for memory.
  const pools =
    room.freeBytes === null
      ? []
      : [true, false].map((is) => rest.filter(({ isPersistent }) => isPersistent === is));
  const members = [...busiest.map((family) => [family]), ...pools]
    .filter((group) => sumOf(group, ({ uses }) => uses.counts.sampled) >= MIN_USES)
    .map((group) => {
      const model = modelOf(group.length === 1 && group[0] ? group[0] : pooled(group));
      const isEvicted = isEvicting && (!policy.volatileOnly || Number.isFinite(model.ttlSeconds));
      const cacheReads = sumOf(group, ({ isCache, reads }) => (isCache ? reads : 0));
      return { family: fitFamily(model, isEvicted ? room.order : null), cacheReads };
    });
  const fitted = members.map(({ family }) => family);

  const families = busiest.flatMap(({ prefix, db, reads }, at): FamilyTtls | [] => {
    const family = fitted[at];
    if (!family) return [];
    const { ttlSeconds, usesIdleTimes, uses } = family;
    return {
      prefix,
      db,
      reads,
      ttlMs: Number.isFinite(ttlSeconds) ? Math.round(1000 * ttlSeconds) : null,
      isSliding: Number.isFinite(ttlSeconds) && slidingShareOf(uses) > 0.5,
      isYoung: family.isYoung && !isEvicting,
      usesIdleTimes,
      points: ttlCurve(family, fitted, room),
    };
  });

  const caches = evidence.filter(({ isCache }) => isCache);
  const canSimulate =
    policy.by !== "unknown" && !ignoresReads(policy.name) && members.some(({ cacheReads }) => cacheReads > 0);
  if (
    !memory ||
    evicted === null ||
    sumOf(caches, ({ reads }) => reads) < MIN_READS ||
    (isEvicting && !canSimulate)
  )
    return { sampleRate, families, policies: null };
  const hitRatio = hitRatioOf(caches);
  const choices = isEvicting ? comparePolicies(members, hitRatio, policy, settings ?? DEFAULT_EVICTION) : [];
  const seconds = Math.max(...fitted.map((family) => family.seconds));
  const needed = choices.flatMap((choice) => neededSeconds(choice.hitRatio, seconds) ?? []);
  return {
    sampleRate,
    families,
    policies: {
      policy: memory.policy,
      hitRatio,
      choices,
      assumesDefaults: !settings,
      neededSeconds: needed.length > 0 ? Math.max(...needed) : null,
    },
  };
}
