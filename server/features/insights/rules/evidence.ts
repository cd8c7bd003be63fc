import type { Role } from "@/lib/schemas/traffic";
import { readsOf } from "@/lib/schemas/traffic";
import { sumOf } from "@/lib/sum";
import { type Facts, type FamilyFacts, REFUSALS, type Refusal } from "@/server/features/insights/facts/facts";
import type { Roles } from "@/server/features/insights/roles/assign-roles";
import { findBatchJobs } from "./batch-jobs";
import { type Blame, blameMisses, type Circumstances } from "./blame";

/** Hotset's own tests of what it may do can be refused a few times, above all by a replica. */
const MIN_REFUSED = { OOM: 3, MISCONF: 3, NOREPLICAS: 3, READONLY: 40 };

/** A cache family, with its look-ups as the app sees them, and the reason for each miss. */
export interface Cache {
  family: FamilyFacts;
  reads: number;
  blame: Blame;
  library: string | null;
}

/** All that the rules may judge by. */
export interface Evidence extends Circumstances {
  roleOf(family: FamilyFacts): Role;
  libraryOf(family: FamilyFacts): string | null;
  caches: Cache[];
  cacheReads: number;
  refusal: Refusal | undefined;
}

function refusalOf({ server, memory }: Facts): Refusal | undefined {
  const counted = REFUSALS.find((refusal) => (server?.refused[refusal] ?? 0) >= MIN_REFUSED[refusal]);
  // Redis 6.0 does not count errors, and an app may have stopped trying.
  const isOver = memory?.limitBytes && memory.usedBytes > memory.limitBytes && server?.evicted === 0;
  return counted ?? (isOver && !memory.policy.startsWith("allkeys-") ? "OOM" : undefined);
}

export function weigh(facts: Facts, roles: Roles): Evidence {
  const roleOf = (family: FamilyFacts) => roles.get(family)?.name ?? "unknown";
  const libraryOf = (family: FamilyFacts) => roles.get(family)?.library ?? null;
  const refusal = refusalOf(facts);
  const circumstances = {
    ...facts,
    batchJobs: findBatchJobs(facts, roleOf),
    isRefusingWrites: refusal !== undefined,
  };
  const caches = facts.families
    .filter((family) => roleOf(family) === "cache")
    .map((family) => ({
      family,
      reads: readsOf(family.app),
      blame: blameMisses(family, circumstances),
      library: libraryOf(family),
    }));
  return {
    ...circumstances,
    roleOf,
    libraryOf,
    caches,
    cacheReads: sumOf(caches, ({ reads }) => reads),
    refusal,
  };
}
