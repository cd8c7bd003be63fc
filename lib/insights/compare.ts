import { type Finding, isLive, type Reads, type Report, readsOf } from "@/lib/schemas/traffic";
import { appReads, familyId, isCache } from "./families";
import { isNote } from "./verdict";
import { hasUncheckedParts, hasVerdict, readsIn } from "./words";

export interface FindingChange {
  /** "not judged" where one report had too little traffic, none recorded, or too little from the server to raise it. */
  state: "fixed" | "new" | "remains" | "not judged";
  finding: Finding;
}

export interface FamilyChange {
  prefix: string;
  glob: string | null;
  db: number;
  /** In either report. */
  isCache: boolean;
  before: Reads | undefined;
  after: Reads | undefined;
}

/** These findings rest on INFO or on MEMORY USAGE, and not on the traffic alone. */
const TOLD_BY_SERVER: Finding["kind"][] = [
  "eviction",
  "no-maxmemory",
  "cannot-evict",
  "no-ttl",
  "eviction-policy",
  "writes-refused",
  "big-keys",
  "expiring-together",
];

/** Recordings differ in length, so counts are compared as rates. */
export const perSecond = (count: number, { durationMs }: Report) => (count * 1000) / Math.max(1, durationMs);

export function compareFindings(before: Report, after: Report): FindingChange[] {
  // A fault that has shrunk to a note is fixed, and a note that has grown into a fault is new.
  const has = ({ findings }: Report, finding: Finding) =>
    findings.some((other) => other.kind === finding.kind && (isNote(finding) || !isNote(other)));
  const couldSee = (report: Report, other: Report, { kind }: Finding) =>
    hasVerdict(report) &&
    (isLive(report) || report.method === other.method) &&
    !(hasUncheckedParts(report) && TOLD_BY_SERVER.includes(kind));
  return [
    ...before.findings
      .filter((finding) => !has(after, finding))
      .map(
        (finding): FindingChange => ({
          state: couldSee(after, before, finding) ? "fixed" : "not judged",
          finding,
        }),
      ),
    ...after.findings.map((finding): FindingChange => {
      if (has(before, finding)) return { state: "remains", finding };
      return { state: couldSee(before, after, finding) ? "new" : "not judged", finding };
    }),
  ];
}

/** The caches' reads where both reports know them, and else all reads, so that like is compared with like. */
export function compareReads(before: Report, after: Report) {
  return before.cache && after.cache
    ? { isOfCache: true, before: before.cache, after: after.cache }
    : { isOfCache: false, before: readsIn(before), after: readsIn(after) };
}

/** The families that either report read: caches first, and then by how much their rate of misses changed. */
export function compareFamilies(before: Report, after: Report): FamilyChange[] {
  const read = ({ prefixes }: Report) =>
    new Map(prefixes.filter((row) => readsOf(row) > 0).map((row) => [familyId(row), row]));
  const [earlier, later] = [read(before), read(after)];
  const change = (row: FamilyChange) =>
    Math.abs(perSecond(row.after?.misses ?? 0, after) - perSecond(row.before?.misses ?? 0, before));
  return [...new Map([...earlier, ...later])]
    .map(([id, { prefix, glob, db }]) => {
      const [was, is] = [earlier.get(id), later.get(id)];
      const rows = [was, is].filter((row) => row !== undefined);
      const withRole = rows.filter(({ role }) => role);
      const readsOfRow = rows.every(({ app }) => app) ? appReads : (row: Reads) => row;
      return {
        prefix,
        glob,
        db,
        isCache: withRole.length === 0 || withRole.some(isCache),
        before: was && readsOfRow(was),
        after: is && readsOfRow(is),
      };
    })
    .sort((a, b) => Number(b.isCache) - Number(a.isCache) || change(b) - change(a));
}
