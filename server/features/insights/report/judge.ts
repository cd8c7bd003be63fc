import { type FamilyTraffic, type Report, type Role, readsOf } from "@/lib/schemas/traffic";
import { sumOf } from "@/lib/sum";
import type { Facts } from "@/server/features/insights/facts/facts";
import { assignRoles, type CorrectionOf } from "@/server/features/insights/roles/assign-roles";
import { type Predictions, weigh } from "@/server/features/insights/rules/evidence";
import { findAll } from "@/server/features/insights/rules/find-all";

/** The parts of a report that depend on what each family is for: facts → roles → rules. */
export function judge(
  facts: Facts,
  correctionOf: CorrectionOf,
  predictions: Predictions,
): Pick<Report, "prefixes" | "findings" | "cache" | "lostMs"> {
  const roles = assignRoles(facts, correctionOf);
  const evidence = weigh(facts, roles, predictions);
  const prefixes = facts.families
    .filter(({ counts }) => counts.reads + counts.writes > 0)
    .map((family): FamilyTraffic => {
      const { hits, misses, unknown, refills, absentFields, fillMs, lostMs } = family.app;
      const role = roles.get(family);
      // What follows a miss of a session or a queue is no rebuild, so it has no cost.
      const cost =
        role?.name === "cache" || role?.name === "unknown" ? { fillMs, lostMs } : { fillMs: null, lostMs: 0 };
      return {
        ...family.row,
        role,
        ...cost,
        ...(role?.name === "cache" && { app: { hits, misses, unknown, refills, absentFields } }),
      };
    })
    .sort((a, b) => b.lostMs - a.lostMs || b.misses - a.misses || readsOf(b) - readsOf(a));
  const total = (of: "hits" | "misses" | "unknown") => sumOf(evidence.caches, ({ family }) => family.app[of]);
  const unexplained = sumOf(evidence.caches, ({ blame }) => blame.unexplained);
  return {
    prefixes,
    findings: findAll(evidence),
    lostMs: sumOf(prefixes, ({ lostMs }) => lostMs),
    cache:
      facts.method === "scan"
        ? null
        : { hits: total("hits"), misses: total("misses"), unknown: total("unknown"), unexplained },
  };
}

/** For a report whose facts are no longer at hand. */
export function withRole(row: FamilyTraffic, role: Role | null): FamilyTraffic {
  const { evidence = "This report was made before Hotset told roles.", library = null } = row.role ?? {};
  const guess = row.role?.correctedFrom ?? row.role?.name ?? "unknown";
  const name = role ?? guess;
  return { ...row, role: { name, evidence, library, correctedFrom: name === guess ? null : guess } };
}
