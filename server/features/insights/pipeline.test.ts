import { describe, expect, test } from "vitest";
import { type Report, readsOf } from "@/lib/schemas/traffic";
import { type App, neighbours } from "./fixtures/app-parts";
import { HEALTHY_APPS, justStarted } from "./fixtures/healthy-apps";
import { neverAgain, SICK_APPS, shortSessions, withoutTtls } from "./fixtures/sick-apps";
import { Simulation } from "./fixtures/simulation";

function run(app: App, rate: number, isShared: boolean, warmUpMs = 60_000) {
  const world = new Simulation(rate, warmUpMs);
  app(world, rate);
  if (isShared) neighbours(world, rate);
  return { ...world.report(), truth: world.truth };
}

const alarmsOf = ({ findings }: Report) =>
  findings.filter(({ severity }) => severity !== "low").map(({ kind }) => kind);
const sick = (what: string) => run(SICK_APPS.find((app) => app[1] === what)?.[2] ?? justStarted, 50, true);
const marked = ({ key, field, mark }: { key: unknown; field?: unknown; mark?: [number, number] }) =>
  String(field ?? key).slice(...(mark ?? [0, 0]));

describe.each([
  [12, true],
  [100, false],
])("at %i look-ups a second, beside other uses of Redis: %s", (rate, isShared) => {
  test.each(SICK_APPS)("%s comes first for %s", (cause, _, app) => {
    const report = run(app, rate, isShared);
    expect(alarmsOf(report)[0]).toBe(cause);
    expect(report.findings[0]?.examples?.length).toBeGreaterThan(0);
    const { hitRatio, bytes } = report.findings[0]?.gain ?? {};
    const { low = 1, likely = 0, high = 0 } = hitRatio ?? bytes ?? {};
    expect([low, likely, high]).toEqual([low, likely, high].sort((a, b) => a - b));
    expect(high).toBeGreaterThan(0);
  });

  test.each(HEALTHY_APPS)("nothing is raised for %s", (_, app) => {
    expect(alarmsOf(run(app, rate, isShared))).toEqual([]);
  });

  test("an app that has just started is told that its cache is filling, and of no wave of expiries", () => {
    const report = run(justStarted, rate, isShared, 4000);
    expect(alarmsOf(report)).toEqual([]);
    expect(report.findings.find(({ kind }) => kind === "low-hit-ratio")?.fix).toContain("still filling");
    expect(report.findings.map(({ kind }) => kind)).not.toContain("expiring-together");
  });
});

test("roles follow from how keys are used, and only the cache is judged", () => {
  const report = run(HEALTHY_APPS[0]?.[1] ?? justStarted, 12, true);
  expect(Object.fromEntries(report.prefixes.map(({ prefix, role }) => [prefix, role?.name]))).toEqual({
    "product:*": "cache",
    "hits:*": "counter",
    "gone:*": "check",
    "visitor:*": "session",
    "order:*:busy": "lock",
    "mail:out": "queue",
  });
  expect(report.hits / readsOf(report)).toBeLessThan(0.7);
  expect(report.cache).toMatchObject(report.truth);
});

test.each([
  ["null is rebuilt", "refills"],
  ["a timestamp in a hash's field", "absentFields"],
] as const)("where %s, Redis counts hits and the app misses", (what, hidden) => {
  const { prefixes, cache, truth } = sick(what);
  const row = prefixes.find(({ app }) => app);
  expect(row?.misses).toBeLessThan(5);
  expect(row?.app?.[hidden]).toBeGreaterThan(0.95 * truth.misses);
  expect(Math.abs((cache?.misses ?? 0) - truth.misses)).toBeLessThan(0.05 * truth.misses);
});

test.each([
  ["milliseconds in the key", /^\d{13}$/],
  ["seconds in the key", /^2026-\d\d-\d\dT\d\d:\d\d:\d\d$/],
  ["a request id in some URLs", /^[\w-]{20,}$/],
  ["a timestamp in a hash's field", /^\d{13}$/],
])("for %s, the finding points at that part", (what, part) => {
  expect(sick(what).findings[0]?.examples?.map(marked)).toEqual(Array(3).fill(expect.stringMatching(part)));
});

test("a mismatch shows the two names side by side, with their databases", () => {
  const [prefix] = sick("the writer has a prefix").findings[0]?.examples ?? [];
  expect(prefix?.twin).toMatchObject({ key: `prod:${prefix?.key}`, mark: [0, 5] });
  const report = sick("another database");
  const [example] = report.findings[0]?.examples ?? [];
  expect(example).toMatchObject({ db: 0, twin: { key: example?.key, db: 1 } });
  const rows = report.prefixes.filter(({ prefix }) => prefix === "product:*");
  expect(rows).toMatchObject([
    { db: 0, writes: 0 },
    { db: 1, hits: 0, misses: 0 },
  ]);
});

test("a change of version gives its time and the orphaned memory", () => {
  const [finding] = sick("a deploy during the recording").findings;
  // All 200 products are stored under the old version, at about 320 bytes each.
  expect(finding?.evidence).toMatch(/8s into the recording\. About 200 keys .* hold 6\d(\.\d)? KB/);
  expect(finding?.examples?.map((example) => [example, example.twin ?? example].map(marked))).toContainEqual([
    "2",
    "1",
  ]);
});

test("a mass delete and a batch job name their client", () => {
  expect(sick("a delete by pattern").findings[0]?.clients?.[0]).toMatchObject({
    address: "10.0.0.1:6000",
    atMs: 2999,
    detail: expect.stringContaining("SCAN product:*"),
  });
  expect(sick("a job of its own").findings[0]?.clients).toMatchObject([{ address: "10.0.0.1:7000" }]);
});

test("keys that were gone before the recording are put down to eviction, to their TTL, or to neither", () => {
  const goneBefore = (report: Report) => report.prefixes.find(({ app }) => app)?.goneBefore;
  expect(goneBefore(sick("a cache that keeps keys for longer than the recording"))?.evicted).toBeGreaterThan(
    0.85,
  );
  expect(goneBefore(sick("3,600 as milliseconds"))?.expired).toBeGreaterThan(0.85);
  expect(goneBefore(sick("milliseconds in the key"))?.neverStored).toBe(1);
});

test.each([
  ["milliseconds in the key", "a warm cache"],
  ["the writer has a prefix", "a warm cache"],
  ["null is rebuilt", "a warm cache"],
  ["absent rows are not stored", "a warm cache"],
  ["a timestamp in a hash's field", "a hash as a cache"],
])("the gain that is predicted for %s holds what the fixed app gains", (what, fixed) => {
  const ratioOf = ({ truth }: ReturnType<typeof run>) => truth.hits / (truth.hits + truth.misses);
  const before = sick(what);
  const gained =
    ratioOf(run(HEALTHY_APPS.find(([name]) => name === fixed)?.[1] ?? justStarted, 50, true)) -
    ratioOf(before);
  const { low = 1, high = 0 } = before.findings[0]?.gain?.hitRatio ?? {};
  expect(gained).toBeGreaterThanOrEqual(low);
  expect(gained).toBeLessThanOrEqual(high + 0.01);
  expect(high - low).toBeLessThan(0.35);
});

test("a cause comes before the low ratio that it explains, and misses without a cause are said to have none", () => {
  expect(sick("the writer is gone").findings.map(({ kind, severity }) => `${kind} ${severity}`)).toEqual([
    "never-written high",
    "low-hit-ratio low",
  ]);
  const { findings, cache } = run(neverAgain, 50, true);
  expect(findings[0]).toMatchObject({
    kind: "low-hit-ratio",
    severity: "high",
    fix: expect.stringContaining("can name no cause"),
  });
  expect(cache?.unexplained).toBe(cache?.misses);
});

test("beside a queue, no fix advises a policy that could evict its jobs", () => {
  for (const what of ["a full server", "a job of its own", "random"]) {
    const fixes = sick(what).findings.map(({ fix }) => fix);
    expect(fixes.join()).toMatch(/maxmemory/);
    expect(fixes.join()).not.toContain("allkeys");
  }
});

test("a policy that evicts only keys with a TTL is not advised before the cache has TTLs", () => {
  const { findings } = run(
    (world, rate) => {
      Object.assign(world, { policy: "allkeys-random", maxKeys: 500 });
      withoutTtls(world, rate);
    },
    50,
    true,
  );
  expect(findings[0]).toMatchObject({
    kind: "eviction-policy",
    fix: expect.stringMatching(
      /^Give every cache key a TTL, and only then set `maxmemory-policy volatile-lru`/,
    ),
  });
});

test("sessions that last 3.6 s are a finding, though they are no cache", () => {
  const { findings, cache } = run(shortSessions, 50, false);
  expect([findings[0]?.kind, findings[0]?.severity, cache?.misses]).toEqual(["short-ttl", "high", 0]);
});
