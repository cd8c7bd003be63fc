import { toBytes } from "@/lib/bytes";
import { formatPercent } from "@/lib/format";
import type { Culprit, Example, Finding, Role, Subject } from "@/lib/schemas/traffic";
import type { Range } from "@/lib/schemas/what-if";
import { sumOf } from "@/lib/sum";
import type { ClientFacts, FamilyFacts } from "@/server/features/insights/facts/facts";
import type { Reason } from "./blame";
import type { Cache, Evidence } from "./evidence";
import { gainOf, type Saving, sumRanges } from "./gains";

const MAX_SUBJECTS = 5;
const MAX_EXAMPLES = 3;
export const MAX_CLIENTS = 5;
/** Fewer misses than this prove nothing. One cause may be spread over several small families. */
export const MIN_MISSES = 15;
const MIN_FAMILY_MISSES = 5;
/** A cause is high once its fix would turn this share of the cache's reads into hits, or it spoils nearly all of a busy family's. */
const HIGH = { ofCache: 0.1, ofFamily: 0.8, misses: 100 };

export type Judgement = Finding & Required<Pick<Finding, "gain">>;
export type Rule = (evidence: Evidence) => Judgement | null;
type Rating = Pick<Finding, "effect" | "severity">;

export const shareOf = (part: number, whole: number) => (whole > 0 ? Math.min(1, part / whole) : 0);
export const percent = (part: number, whole: number) => formatPercent(shareOf(part, whole), 0);
export const heldBytesOf = (families: FamilyFacts[]) => sumOf(families, ({ counts }) => counts.heldBytes);

/** The named families that pass a test, the worst first. The overflow is no one family, and is not judged. */
export function worst(
  families: FamilyFacts[],
  test: (family: FamilyFacts) => boolean,
  weight: (family: FamilyFacts) => number,
): FamilyFacts[] {
  return families
    .filter((family) => family.row.glob !== null && test(family))
    .sort((a, b) => weight(b) - weight(a));
}

export const withRole = ({ families, roleOf }: Evidence, ...roles: Role[]) =>
  families.filter((family) => roles.includes(roleOf(family)));

/** The caches that lose so many misses to something, and what that comes to. Undefined where there is none. */
export function suffering(
  evidence: Evidence,
  by: Reason | ((cache: Cache) => number),
  leastShare: number,
  leastMisses = MIN_MISSES,
) {
  const missesOf = typeof by === "string" ? (cache: Cache) => cache.blame[by] : by;
  const caches = evidence.caches
    .filter((cache) => missesOf(cache) >= Math.max(MIN_FAMILY_MISSES, leastShare * cache.reads))
    .sort((a, b) => missesOf(b) - missesOf(a));
  const [first] = caches;
  const misses = sumOf(caches, missesOf);
  if (!first || misses < leastMisses) return undefined;
  // Misses count for more where they are slower to fill than the others.
  const lostMs = sumOf(caches, (cache) => missesOf(cache) * (cache.family.app.fillMs ?? 0));
  const total = (of: "lostMs" | "misses") => sumOf(evidence.caches, ({ family }) => family.app[of]);
  const effect = shareOf(
    Math.max(misses, shareOf(lostMs, total("lostMs")) * total("misses")),
    evidence.cacheReads,
  );
  const isNearlyAll = missesOf(first) >= Math.max(HIGH.misses, HIGH.ofFamily * first.reads);
  /** Its rating and gain, given the misses that the fix would save. */
  const cured = (saving: Saving & { misses: Range }) => {
    const isHigh = isNearlyAll || effect * Math.min(1, saving.misses.likely / misses) >= HIGH.ofCache;
    const rating: Rating = { effect, severity: isHigh ? "high" : "medium" };
    return { ...rating, gain: gainOf(evidence, saving) };
  };
  const saved = (of: (cache: Cache, misses: number) => Range) =>
    sumRanges(caches.map((cache) => of(cache, missesOf(cache))));
  return { caches, first, misses, lostMs, missesOf, cured, saved };
}

export function listed(subjects: Subject[]): Pick<Finding, "subjects" | "more"> {
  return { subjects: subjects.slice(0, MAX_SUBJECTS), more: Math.max(0, subjects.length - MAX_SUBJECTS) };
}

const subjectOf = ({ row: { prefix, glob, db } }: FamilyFacts, detail: string) => ({
  about: { prefix, glob, db },
  detail,
});

export const listFamilies = (families: FamilyFacts[], detail: (family: FamilyFacts) => string) =>
  listed(families.map((family) => subjectOf(family, detail(family))));

export const listCaches = (caches: Cache[], detail: (cache: Cache) => string) =>
  listed(caches.map((cache) => subjectOf(cache.family, detail(cache))));

/** A sampled name has one character for each byte. */
export const bytesOf = (name: string) => toBytes(Buffer.from(name, "latin1"));

export const namesAsExamples = ({ row }: FamilyFacts, names: string[]): Example[] =>
  names.slice(0, MAX_EXAMPLES).map((name) => ({ key: bytesOf(name), db: row.db }));

/** Its most missed keys, or where it has none, any of its keys. */
export function examplesOf(family: FamilyFacts | undefined): Example[] {
  if (!family) return [];
  const missed = family.row.mostMissed.slice(0, MAX_EXAMPLES);
  if (missed.length === 0) return storedExamplesOf(family);
  return missed.map(({ key, db, misses }) => ({
    key,
    db,
    detail: misses === 1 ? "missed once" : `missed ${misses} times`,
  }));
}

export const storedExamplesOf = (family: FamilyFacts | undefined): Example[] =>
  family ? namesAsExamples(family, [...new Set([...family.names.written, ...family.names.stored])]) : [];

export const culprit = ({ address, name, atMs }: ClientFacts, detail: string): Culprit => ({
  address,
  name,
  atMs: Math.max(0, Math.round(atMs)),
  detail,
});

/** Severity follows from the effect, by where it becomes medium and high for this kind of finding. */
export function rated(effect: number, medium: number, high: number): Rating {
  return { effect, severity: effect >= high ? "high" : effect >= medium ? "medium" : "low" };
}

export const NEVER = Number.POSITIVE_INFINITY;
