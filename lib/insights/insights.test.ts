import { describe, expect, test } from "vitest";
import type { FamilyTraffic, Finding, Report, Role } from "@/lib/schemas/traffic";
import { sumOf } from "@/lib/sum";
import { compareFamilies, compareFindings, compareReads } from "./compare";
import { splitAtMark } from "./examples";
import { toMarkdown } from "./export";
import { appReads, formatTimeLost, isCache, timeLostIn } from "./families";
import { compareGain } from "./gains";
import { doubtsAbout, explainDifference, hasNothingToFix } from "./verdict";
import { UNCHECKED } from "./words";

function family(
  prefix: string,
  role: Role,
  hits: number,
  misses: number,
  more: Partial<FamilyTraffic> = {},
): FamilyTraffic {
  return {
    prefix,
    glob: prefix,
    db: 0,
    role: { name: role, evidence: "It is used so.", library: null, correctedFrom: null },
    hits,
    misses,
    unknown: 0,
    app: role === "cache" ? { hits, misses, unknown: 0, refills: 0, absentFields: 0 } : undefined,
    writes: 0,
    causes: { neverWritten: 0, cold: misses, expired: 0, evicted: 0, deleted: 0, unknown: 0 },
    ttlMs: null,
    isPersistent: false,
    bytes: null,
    fillMs: null,
    lostMs: 0,
    mostMissed: [],
    timeline: [],
    ...more,
  };
}

function report(prefixes: FamilyTraffic[], more: Partial<Report> = {}, unexplained = 0): Report {
  const total = (rows: Pick<Report, "hits" | "misses" | "unknown">[]) => ({
    hits: sumOf(rows, ({ hits }) => hits),
    misses: sumOf(rows, ({ misses }) => misses),
    unknown: sumOf(rows, ({ unknown }) => unknown),
  });
  return {
    id: crypto.randomUUID(),
    startedAtMs: 0,
    durationMs: 30_000,
    method: "passive",
    fileName: null,
    partial: false,
    commands: 0,
    ...total(prefixes),
    cache: { ...total(prefixes.filter(isCache).map(appReads)), unexplained },
    writes: 0,
    lostMs: 0,
    allottedMisses: 0,
    server: null,
    stepMs: 1000,
    prefixes,
    findings: [],
    sizing: null,
    notes: [],
    ...more,
  };
}

const finding = (more: Partial<Finding>): Finding => ({
  kind: "name-mismatch",
  severity: "high",
  effect: 1,
  title: "A title",
  evidence: "",
  fix: "",
  subjects: [],
  more: 0,
  ...more,
});

const HEALTHY = family("product:*", "cache", 950, 50, { fillMs: 2, lostMs: 100 });
const DENY_LIST = family("revoked:*", "check", 0, 5000);

describe("the verdict", () => {
  test("is on the cache alone, and notes do not spoil it", () => {
    expect(hasNothingToFix(report([HEALTHY, DENY_LIST], { findings: [finding({ severity: "low" })] }))).toBe(
      true,
    );
    expect(hasNothingToFix(report([HEALTHY], { findings: [finding({ severity: "medium" })] }))).toBe(false);
  });

  test.each([
    ["No cache was found", report([DENY_LIST])],
    ["Too little traffic for a verdict", report([])],
    ["Too little traffic for a verdict", report([family("a:*", "cache", 50, 0), DENY_LIST])],
    ["Not everything could be checked", report([HEALTHY], { notes: [`Memory ${UNCHECKED}.`] })],
    ["Some misses have no known cause", report([family("a:*", "cache", 850, 150)], {}, 150)],
    [
      "A role was changed after this report was made",
      report([HEALTHY, family("a:*", "cache", 0, 9, { app: undefined })]),
    ],
    ["The cache misses often", report([family("a:*", "cache", 500, 500)])],
    [
      "Too many reads are unknown for a verdict",
      report([
        family("a:*", "cache", 500, 0, {
          unknown: 500,
          app: { hits: 500, misses: 0, unknown: 500, refills: 0, absentFields: 0 },
        }),
      ]),
    ],
    [
      "The traffic was not seen",
      report([], { method: "scan", cache: null, server: { hits: 900, misses: 0, evicted: 0, expired: 0 } }),
    ],
  ])("is not “nothing to fix”: %s", (title, doubtful) => {
    expect(doubtsAbout(doubtful)).toMatchObject([{ title }]);
    expect(toMarkdown(doubtful)).toContain(title);
    expect(toMarkdown(doubtful)).not.toContain("Nothing to fix");
  });
});

test("the two hit ratios differ by what is no cache, and by the misses that Redis takes for hits", () => {
  const app = { hits: 40, misses: 60, unknown: 0, refills: 60, absentFields: 0 };
  const difference = explainDifference(report([family("a:*", "cache", 100, 0, { app }), DENY_LIST]));
  expect(difference).toMatch(/5,000 reads of existence checks.*hit for 60 reads that missed for the app/);
  expect(explainDifference(report([HEALTHY]))).toBeNull();
});

test("a time lost that is unknown is never zero", () => {
  const unfilled = family("a:*", "cache", 0, 300);
  const lost = (...rows: FamilyTraffic[]) => formatTimeLost(timeLostIn(rows));
  expect(lost(unfilled)).toBe("unknown");
  expect(lost(unfilled, HEALTHY)).toBe("≥ 100 ms");
  expect(lost(HEALTHY, DENY_LIST)).toBe("100 ms");
  expect(toMarkdown(report([unfilled]))).not.toContain("0 ms");
});

test("a mark counts bytes, keeps characters whole, and stays in view in a huge name", () => {
  expect(splitAtMark("é:17\n:x", [3, 5])).toEqual(["é:", "17", "\\n:x"]);
  expect(splitAtMark("aéb", [2, 3])).toEqual(["a", "é", "b"]);
  expect(splitAtMark({ base64: btoa("\xff:1") }, [2, 99])).toEqual(["\\xff:", "1", ""]);
  const parts = splitAtMark(`${"a".repeat(5000)}17${"b".repeat(5000)}`, [5000, 5002]);
  expect(parts.join("|")).toMatch(/^…a{200}\|17\|b{200}…$/);
});

test("a comparison keeps databases apart, and compares like with like", () => {
  const before = report([HEALTHY, { ...HEALTHY, db: 1 }, DENY_LIST]);
  const after = report([HEALTHY, family("product:*", "cache", 0, 900, { db: 1 })]);
  expect(compareFamilies(before, after)).toMatchObject([
    { db: 1, before: { misses: 50 }, after: { misses: 900 } },
    { db: 0, after: { misses: 50 } },
    { prefix: "revoked:*", isCache: false },
  ]);
  expect(compareReads(before, after).before.misses).toBe(100);
  expect(compareReads(before, { ...after, cache: undefined }).before.misses).toBe(5100);
});

test("a fault that has shrunk to a note is fixed", () => {
  const sick = report([HEALTHY], { findings: [finding({ severity: "high" })] });
  const well = report([HEALTHY], { findings: [finding({ severity: "low" })] });
  expect(compareFindings(sick, well)).toMatchObject([{ state: "fixed" }, { finding: { severity: "low" } }]);
  expect(compareFindings(well, sick)).toMatchObject([{ state: "new" }]);
});

test("a comparison sets what was gained beside what was predicted", () => {
  const none = {
    hitRatio: null,
    rebuildsPerSecond: null,
    readsPerSecond: null,
    bytes: null,
    basis: "By a guess.",
  };
  const gain = { ...none, hitRatio: { low: 0.2, likely: 0.3, high: 0.4 } };
  const about = (prefix: string) =>
    finding({ gain, subjects: [{ about: { prefix, glob: prefix, db: 0 }, detail: "" }] });
  const before = report([family("page:*", "cache", 150, 350), family("usre:*", "cache", 0, 500)], {
    findings: [about("page:*")],
  });
  const after = report([family("page:*", "cache", 900, 100), family("user:*", "cache", 800, 200)]);
  const predicted = "+30.0 points of hit ratio (+20.0 to +40.0)";
  // Each fix gets its own part of the 70 points, also where the keys have new names.
  expect(compareGain(about("page:*"), before, after)).toEqual({ predicted, gained: "+30.0" });
  expect(compareGain(about("usre:*"), before, after)?.gained).toBe("+40.0");
  expect(compareGain(about("page:*"), before, report([]))).toEqual({ predicted, gained: "unknown" });
  const inBytes = finding({ gain: { ...none, bytes: { low: 1, likely: 2, high: 3 } } });
  expect(compareGain(inBytes, before, after)?.gained).toBe("unknown");
  expect(compareGain(finding({ gain: none }), before, after)).toBeNull();
  expect(toMarkdown(before)).toContain(`**Gain:** ${predicted}. By a guess.`);
});

test("Markdown has the server, twins, clients, estimates and roles, with users' text as text", () => {
  const twin = { key: "user:7", db: 1, label: "Written" };
  const markdown = toMarkdown(
    report(
      [
        { ...HEALTHY, goneBefore: { evicted: 0.25, expired: 0.75, neverStored: 0 } },
        { ...DENY_LIST, db: 1 },
      ],
      {
        source: { name: "<b>Shop", address: "10.0.0.5:6380" },
        findings: [
          finding({
            examples: [{ key: "User:7", db: 0, mark: [0, 1], label: "Read", twin }],
            clients: [{ name: "<i>cron", address: "10.0.0.9:1", atMs: 2000, detail: "ran *" }],
          }),
        ],
      },
    ),
  );
  expect(markdown).toContain("- Server: \\<b\\>Shop, `10.0.0.5:6380`");
  expect(markdown).toContain("- Read `User:7` in db 0 (see `U`); Written `user:7` in db 1");
  expect(markdown).toContain("- `<i>cron` (`10.0.0.9:1`) at 1970-01-01T00:00:02.000Z: ran \\*");
  expect(markdown).toContain("gone before the recording 50 (an estimated 75% expired, 25% evicted)");
  expect(markdown).toMatch(/## Not a cache.*\| `revoked:\*` in db 1 \| Existence check \|/s);
});
