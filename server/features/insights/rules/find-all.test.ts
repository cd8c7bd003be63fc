import { expect, test } from "vitest";
import type { ServerMemory } from "@/lib/lru/redis-memory";
import type { FindingKind } from "@/lib/schemas/traffic";
import { sumOf } from "@/lib/sum";
import type { FamilyFacts } from "@/server/features/insights/facts/family-facts";
import { Tally } from "@/server/features/insights/facts/tally";
import { Pipeline } from "@/server/features/insights/pipeline";
import { findAll } from "./find-all";
import type { Evidence } from "./finding";

/** A healthy family of 1,000 reads, unless `counts` says otherwise. */
function family(name: string, counts: Partial<Tally["counts"]> = {}): FamilyFacts {
  const tally = new Tally(0, 0);
  const { reads, misses, unknown, writes } = Object.assign(tally.counts, { reads: 1000, writes: 10 }, counts);
  return {
    prefix: `${name}:*`,
    glob: `${name}:*`,
    db: 0,
    reads,
    hits: reads - misses - unknown,
    misses,
    unknown,
    writes,
    causes: { neverWritten: 0, cold: misses, expired: 0, evicted: 0, deleted: 0, unknown: 0 },
    ttlMs: 60_000,
    isPersistent: false,
    bytes: 100,
    fillMs: null,
    lostMs: 0,
    mostMissed: [],
    timeline: [],
    tally,
    isRewritten: false,
    allottedMisses: 0,
  };
}

function evidenceOf(families: FamilyFacts[], others: Partial<Evidence> = {}): Evidence {
  const total = (count: "hits" | "misses" | "unknown" | "writes") => sumOf(families, (each) => each[count]);
  return {
    families,
    hits: total("hits"),
    misses: total("misses"),
    unknown: total("unknown"),
    writes: total("writes"),
    durationMs: 30_000,
    method: "passive",
    server: null,
    counter: new Pipeline(false),
    keysCalls: 0,
    memory: null,
    biggest: [],
    ...others,
  };
}

const memoryOf = (policy: string, usedBytes: number, limitBytes: number | null = 1000): ServerMemory => ({
  primaries: 1,
  limitBytes,
  usedBytes,
  fixedBytes: 0,
  keys: 10,
  policy,
  isFull: false,
  pushedOut: 0,
});

const find = (kind: FindingKind, families: FamilyFacts[], others?: Partial<Evidence>) =>
  findAll(evidenceOf(families, others)).find((finding) => finding.kind === kind);

test("findings are ordered by severity, and those of one severity by their effect", () => {
  const evidence = evidenceOf([family("page", { misses: 300, expiredUnread: 200, repeats: 800 })], {
    memory: memoryOf("noeviction", 240),
    server: { hits: 700, misses: 300, evicted: 50, expired: 0 },
  });
  evidence.counter.values.secrets.set(new Tally(0, 0), { key: "page:1", db: 0, what: "a card number" });
  expect(findAll(evidence).map(({ kind, severity, effect }) => [kind, severity, effect])).toEqual([
    ["secrets", "high", 1],
    ["repeated-reads", "high", 0.8],
    ["low-hit-ratio", "high", expect.closeTo(0.3)],
    ["short-ttl", "high", 0.2],
    ["eviction", "medium", 0.05],
    ["cannot-evict", "low", 0.24],
  ]);
});

test("a finding lists its five worst families, the worst first, and counts the rest", () => {
  const families = [300, 700, 400, 900, 500, 800, 600].map((misses) => family(`f${misses}`, { misses }));
  expect(find("low-hit-ratio", families)).toMatchObject({
    subjects: [900, 800, 700, 600, 500].map((misses) => ({ about: { prefix: `f${misses}:*` } })),
    more: 2,
  });
});

test.each([
  [249, "low"],
  [250, "medium"],
  [799, "medium"],
  [800, "high"],
])("under noeviction, a server with %i of 1,000 bytes in use is a %s finding", (usedBytes, severity) => {
  expect(find("cannot-evict", [], { memory: memoryOf("noeviction", usedBytes) })?.severity).toBe(severity);
});

test("a server can make room under an allkeys policy, and under a volatile one while most memory has a TTL", () => {
  const isStuck = (policy: string, persistentBytes: number) =>
    find("cannot-evict", [family("blob", { heldBytes: 100, persistentBytes })], {
      memory: memoryOf(policy, 900),
    }) !== undefined;
  expect(isStuck("allkeys-lru", 100)).toBe(false);
  expect(isStuck("volatile-lru", 49)).toBe(false);
  expect(isStuck("volatile-lru", 50)).toBe(true);
});

test("without a memory limit, noeviction is reported as the missing limit alone", () => {
  expect(findAll(evidenceOf([], { memory: memoryOf("noeviction", 900, null) }))).toMatchObject([
    { kind: "no-maxmemory", severity: "medium" },
  ]);
});

test.each([
  [199, 1000, false],
  [200, 1000, true],
  [19, 20, false],
  [20, 20, true],
])("with %i unread expiries in %i reads, a short TTL is reported: %s", (expiredUnread, reads, isReported) => {
  const families = [family("rate", { reads, misses: expiredUnread, expiredUnread }), family("item")];
  expect(find("short-ttl", families) !== undefined).toBe(isReported);
});

test.each([
  [19, 100, false],
  [20, 100, true],
  [4, 10, false],
  [5, 10, true],
])("with %i needless fills in %i, a stampede is reported: %s", (doubleFills, fills, isReported) => {
  expect(find("stampede", [family("home", { doubleFills, fills })]) !== undefined).toBe(isReported);
});

test("the hit ratio is low under 80%, and reads of unknown outcome do not count against it", () => {
  const severityWith = (counts: Partial<Tally["counts"]>) =>
    find("low-hit-ratio", [family("page", counts)])?.severity;
  expect(severityWith({ misses: 200 })).toBeUndefined();
  expect(severityWith({ misses: 201 })).toBe("medium");
  expect(severityWith({ misses: 250 })).toBe("high");
  expect(severityWith({ misses: 100, unknown: 800 })).toBeUndefined();
  expect(severityWith({ reads: 199, misses: 199 })).toBeUndefined();
});

test("eviction is reported once both evictions and misses reach 2% of the reads", () => {
  const severityWith = (evicted: number, misses: number) =>
    find("eviction", [], { server: { hits: 10_000 - misses, misses, evicted, expired: 0 } })?.severity;
  expect(severityWith(199, 1000)).toBeUndefined();
  expect(severityWith(1000, 199)).toBeUndefined();
  expect(severityWith(200, 200)).toBe("medium");
  expect(severityWith(1000, 1000)).toBe("high");
});

test("names without a prefix are a low finding, however many they are", () => {
  const bare = { ...family("", { heldKeys: 5000 }), prefix: "*", glob: "*" };
  expect(find("no-prefix", [bare])).toMatchObject({ severity: "low", effect: 1 });
});

test("reads that nothing writes are a high finding, but a low one where the few keys may be flags", () => {
  const severityWith = (readKeys: number) => {
    const unwritten = family("flag", { misses: 1000, writes: 0, readKeys });
    Object.assign(unwritten.causes, { cold: 0, neverWritten: 1000 });
    return find("never-written", [unwritten])?.severity;
  };
  expect([severityWith(2), severityWith(3)]).toEqual(["low", "high"]);
});
