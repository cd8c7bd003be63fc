import type { Report, Role } from "@/lib/schemas/traffic";
import { readsOf } from "@/lib/schemas/traffic";
import { sumOf } from "@/lib/sum";
import type { Facts, FamilyFacts } from "@/server/features/insights/facts/facts";
import type { Roles } from "@/server/features/insights/roles/assign-roles";
import { findBatchJobs } from "./batch-jobs";
import { type Blame, blameMisses, type Circumstances } from "./blame";

/** A cache family, with its look-ups as the app sees them, and the reason for each miss. */
export interface Cache {
  family: FamilyFacts;
  reads: number;
  blame: Blame;
  library: string | null;
}

export type Predictions = Pick<Report, "sizing" | "whatIf">;

/** All that the rules may judge by. */
export interface Evidence extends Circumstances, Predictions {
  roleOf(family: FamilyFacts): Role;
  libraryOf(family: FamilyFacts): string | null;
  /** The user has said what it is for. */
  isCorrected(family: FamilyFacts): boolean;
  caches: Cache[];
  cacheReads: number;
}

export function weigh(facts: Facts, roles: Roles, { sizing, whatIf }: Predictions): Evidence {
  const roleOf = (family: FamilyFacts) => roles.get(family)?.name ?? "unknown";
  const libraryOf = (family: FamilyFacts) => roles.get(family)?.library ?? null;
  const circumstances = {
    ...facts,
    batchJobs: findBatchJobs(facts, roleOf),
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
    sizing,
    whatIf,
    roleOf,
    libraryOf,
    isCorrected: (family) => Boolean(roles.get(family)?.correctedFrom),
    caches,
    cacheReads: sumOf(caches, ({ reads }) => reads),
  };
}
