import type { ServerMemory } from "@/lib/lru/redis-memory";
import type { BigKey } from "@/lib/schemas/memory";
import type { Finding, Report, Subject } from "@/lib/schemas/traffic";
import type { FamilyFacts } from "@/server/features/insights/facts/family-facts";
import type { Pipeline } from "@/server/features/insights/pipeline";

const MAX_SUBJECTS = 5;

/** All that the rules may judge by. */
export interface Evidence
  extends Pick<Report, "hits" | "misses" | "unknown" | "writes" | "durationMs" | "method" | "server"> {
  families: FamilyFacts[];
  counter: Pipeline;
  /** By the server's own count. */
  keysCalls: number;
  memory: ServerMemory | null;
  biggest: (BigKey & { db: number })[];
}

export type Rule = (evidence: Evidence) => Finding | null;

export const shareOf = (part: number, whole: number) => (whole > 0 ? Math.min(1, part / whole) : 0);

/** The named families that pass a test, the worst first. The overflow is no one family, and is not judged. */
export function worst(
  families: FamilyFacts[],
  test: (family: FamilyFacts) => boolean,
  weight: (family: FamilyFacts) => number,
): FamilyFacts[] {
  return families
    .filter((family) => family.glob !== null && test(family))
    .sort((a, b) => weight(b) - weight(a));
}

export function listed(subjects: Subject[]): Pick<Finding, "subjects" | "more"> {
  return { subjects: subjects.slice(0, MAX_SUBJECTS), more: Math.max(0, subjects.length - MAX_SUBJECTS) };
}

export const listFamilies = (families: FamilyFacts[], detail: (family: FamilyFacts) => string) =>
  listed(
    families.map((family) => ({
      about: { prefix: family.prefix, glob: family.glob, db: family.db },
      detail: detail(family),
    })),
  );

/** Severity follows from the effect, by where it becomes medium and high for this kind of finding. */
export function rated(effect: number, medium: number, high: number): Pick<Finding, "effect" | "severity"> {
  return { effect, severity: effect >= high ? "high" : effect >= medium ? "medium" : "low" };
}

export const NEVER_HIGH = Number.POSITIVE_INFINITY;
