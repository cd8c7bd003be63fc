import { expect } from "@playwright/test";
import {
  type CacheTraffic,
  cacheTraffic,
  keyBytesOf,
  play,
  steadyTraffic,
} from "@/lib/lru/fixtures/cache-traffic";
import { SimulatedRedis } from "@/lib/lru/fixtures/simulated-redis";
import { type Random, randomInt, seededRandom, skewedRank } from "@/lib/random";
import type { Report } from "@/lib/schemas/traffic";
import { sumOf } from "@/lib/sum";
import { predictPolicy, predictTtl } from "@/lib/what-if/predictions";
import { test } from "../support/fixtures";
import { median, report } from "./measure";
import { readPaced } from "./paced-reader";
import { readTrace, TRACES_FOLDER } from "./traces";
import { loadWarm } from "./warm-cache";

/** Just under a power of two, beyond which Redis would hold two hash tables while the limit is being set. */
const KEYS = 255_000;
const READS = 30_000;
/** The app goes on reading while Hotset scans, for at most this many reads. */
const LEAD_READS = 20_000;
const LEAD_STEP = 250;
const CASES_AT_ONCE = 5;
const HOUR = 3600;

/** Without `keys` there is no memory limit. */
interface Settings {
  ttlSeconds?: number;
  policy?: string;
  keys?: number;
}

interface Case {
  name: string;
  isSteady: boolean;
  traffic(): CacheTraffic;
  now: Settings;
  changes: Settings[];
}

const steady =
  (reads: number, next: (random: Random, at: number) => number, rest = {}) =>
  () =>
    cacheTraffic(reads, next, rest);
const zipf = (keys: number, skew: number) => (random: Random) => skewedRank(random, keys, skew);
const withWalk = (share: number, length: number, rest: (random: Random) => number) => {
  let step = 0;
  return (random: Random) => (random() < share ? 5e7 + (step++ % length) : rest(random));
};

const ttlCases = (name: string, traffic: Case["traffic"], isSteady = true, longSeconds = HOUR): Case[] => [
  {
    name,
    isSteady,
    traffic,
    now: { ttlSeconds: 3.6 },
    changes: [{ ttlSeconds: 50 }, { ttlSeconds: longSeconds }],
  },
  { name, isSteady, traffic, now: { ttlSeconds: longSeconds }, changes: [{ ttlSeconds: longSeconds / 12 }] },
];

function policyCase(
  name: string,
  traffic: Case["traffic"] | undefined,
  keys: number,
  from: string,
  ...to: string[]
): Case[] {
  const changes = to.map((policy) => ({ policy }));
  return traffic
    ? [{ name, isSteady: !name.startsWith("trace"), traffic, now: { keys, policy: from }, changes }]
    : [];
}

function trace(name: string, reads: number) {
  return () => {
    const ids = readTrace(name);
    return cacheTraffic(reads, (_, at) => ids[at] ?? 0);
  };
}

const TWO_HOURS = 2 * HOUR * 1000;
const [LRU, LFU] = ["allkeys-lru", "allkeys-lfu"];
const STEADY = steadyTraffic(KEYS);
const CASES: Case[] = [
  ...ttlCases("skew 0.7", steady(TWO_HOURS, zipf(600_000, 0.7))),
  ...ttlCases("skew 0.9", steady(TWO_HOURS, zipf(2e6, 0.9))),
  ...ttlCases("skew 1.05", steady(TWO_HOURS, zipf(5e6, 1.05))),
  ...ttlCases("a finite catalogue", steady(TWO_HOURS, zipf(350_000, 0.4))),
  ...ttlCases("a quarter one-off keys", steady(TWO_HOURS, withWalk(0.25, 1e8, zipf(50_000, 0.8)))),
  {
    name: "mixed sizes, up to a memory limit",
    isSteady: true,
    traffic: steady(TWO_HOURS, zipf(2e6, 0.85), { valueBytesOf: (id: number) => 30 + 90 * (id % 7) }),
    now: { ttlSeconds: 60, keys: KEYS },
    changes: [{ ttlSeconds: 10 }, { ttlSeconds: HOUR }],
  },
  ...policyCase("skew 0.7", STEADY["skew 0.7"], KEYS, LRU, LFU),
  ...policyCase("skew 0.9", STEADY["skew 0.9"], KEYS, "allkeys-random", LRU, LFU),
  ...policyCase("skew 1.05", STEADY["skew 1.05"], KEYS, LFU, LRU),
  ...policyCase("a finite catalogue", STEADY["a finite catalogue"], KEYS, LRU, LFU),
  ...policyCase("a quarter one-off keys", STEADY["a quarter one-off keys"], KEYS, LRU, LFU),
  ...policyCase(
    "mixed sizes with TTLs",
    STEADY["mixed sizes with TTLs"],
    KEYS,
    "volatile-ttl",
    "volatile-lru",
    "volatile-lfu",
  ),
  ...policyCase("a batch job", steady(4e6, withWalk(0.4, 1e6, zipf(300_000, 0.8))), KEYS, LRU, LFU),
  // LFU's counters fall by one a minute, so it wins only in a cache that turns over within minutes.
  ...policyCase(
    "a batch job in a small cache",
    steady(
      1e6,
      withWalk(0.35, 1e6, (random) => randomInt(random, 20_000)),
    ),
    25_000,
    LRU,
    LFU,
  ),
  ...(TRACES_FOLDER
    ? [
        ...ttlCases("trace orm-busy", trace("orm-busy", 4.5e6), false),
        ...ttlCases("trace web07", trace("web07", 76_000), false, 24).slice(1),
        ...policyCase("trace orm-busy", trace("orm-busy", 2e6), 10_000, LRU, LFU),
        ...policyCase("trace web07", trace("web07", 76_000), 5000, LRU, LFU),
      ]
    : []),
];

/** The cache as it would be just before the last reads, had it always had these settings. */
function warmUp(base: CacheTraffic, { ttlSeconds, policy, keys }: Settings) {
  const traffic = ttlSeconds ? { ...base, ttlMsOf: () => 1000 * ttlSeconds } : base;
  const roomBytes =
    ((keys ?? Number.POSITIVE_INFINITY) * sumOf([...Array(840).keys()], (id) => keyBytesOf(traffic, id))) /
    840;
  const state = new SimulatedRedis(roomBytes, policy);
  const to = traffic.ids.length - READS - LEAD_READS;
  const from = Math.max(0, to - 8000 * (ttlSeconds ?? to));
  // The keys of a cold start would expire in waves for hours, so each key's first TTL is cut by chance.
  const calmFrom = Math.min(to, from + 1000 * (ttlSeconds ?? 0));
  const random = seededRandom(2);
  const read = new Set<number>();
  const ttlMsOf = (id: number) => traffic.ttlMsOf(id) * (read.has(id) ? 1 : 1 - random());
  play(state, { ...traffic, ttlMsOf }, from, calmFrom, (id) => read.add(id));
  play(state, traffic, calmFrom, to);
  const isFull = state.usedBytes > 0.99 * roomBytes;
  return { traffic, state, limitBytes: isFull ? undefined : keys ? roomBytes + 2 ** 20 : 0 };
}

const percent = (ratio: number) => (100 * ratio).toFixed(1);
const labelOf = ({ ttlSeconds, policy }: Settings) => policy ?? `${ttlSeconds} s`;

test("other TTLs and policies, against real Redis", async ({ startRedis, startHotset }) => {
  const rows: { kind: string; error: number; width: number; isOutside: boolean }[] = [];
  let unpredicted = 0;
  const memoryErrors: number[] = [];
  for (let next = 0; next < CASES.length; next += CASES_AT_ONCE) {
    const running = [];
    // Simulating fills a core, so it is all done before any server's clock matters.
    for (const each of CASES.slice(next, next + CASES_AT_ONCE)) {
      const base = each.traffic();
      const servers = [];
      for (const change of [{}, ...each.changes])
        servers.push({ ...warmUp(base, { ...each.now, ...change }), redis: await startRedis() });
      running.push({ ...each, servers, hotset: await startHotset([servers[0]?.redis.url ?? ""]) });
    }
    // A cache ages from the moment it is loaded, so those with the shortest TTLs come last.
    const lastingMs = ({ traffic }: { traffic: CacheTraffic }) => Math.min(1e9, traffic.ttlMsOf(0));
    const loads = running.flatMap(({ servers }) => servers).sort((a, b) => lastingMs(b) - lastingMs(a));
    for (const { redis, traffic, state, limitBytes } of loads)
      await loadWarm(redis, traffic, state, limitBytes);
    const results = running.map(async ({ name, isSteady, now, changes, servers, hotset }) => {
      const read = (from: number, reads: number) =>
        Promise.all(servers.map(({ redis, traffic }) => readPaced(redis, traffic, from, from + reads)));
      let isListening = false;
      const starting = hotset.api.call<{ job: string }>("traffic.record", { seconds: 600 }).finally(() => {
        isListening = true;
      });
      let from = (servers[0]?.traffic.ids.length ?? 0) - READS - LEAD_READS;
      for (let led = 0; led < LEAD_READS && !isListening; led += LEAD_STEP, from += LEAD_STEP)
        await read(from, LEAD_STEP);
      const { job } = await starting;
      const ratios = await read(from, READS);
      const sizes = await Promise.all(servers.map(({ redis }) => redis.onEach("DBSIZE")));
      const truths = ratios.map((hitRatio, at) => ({ hitRatio, keys: Number(sizes[at]?.[0]) }));
      await hotset.api.call("jobs.stop", { id: job });
      const { result } = await hotset.api.jobEnd<Report>(job);
      const [family = null] = result?.whatIf?.families ?? [];
      const lines = changes.map((change, at) => {
        const { hitRatio: truth = 0, keys = 0 } = truths[at + 1] ?? {};
        const atTtl = change.ttlSeconds ? predictTtl(family, 1000 * change.ttlSeconds) : null;
        const range = change.policy ? predictPolicy(result?.whatIf, change.policy) : atTtl?.hitRatio;
        if (!range) {
          unpredicted++;
          return `\n    ${labelOf(change).padEnd(14)} NO PREDICTION. ${result?.notes.join(" ")}`;
        }
        const { low, likely, high } = range;
        const isOutside = truth < low || truth > high;
        const isFar = (change.ttlSeconds ?? 0) > 100 * (now.ttlSeconds ?? 0);
        const kind = `${isSteady ? "Steady" : "Traces"}, ${change.policy ? "policy" : isFar ? "TTL 1,000 times as long" : "TTL"}`;
        rows.push({ kind, error: Math.abs(likely - truth), width: high - low, isOutside });
        const keyBytes = result?.prefixes[0]?.bytes;
        if (atTtl && keyBytes && isSteady)
          memoryErrors.push(Math.abs(atTtl.bytes.likely / (keys * keyBytes) - 1));
        return `\n    ${labelOf(change).padEnd(14)} really ${percent(truth)}, predicted ${percent(likely)} (${percent(low)} to ${percent(high)})${isOutside ? " OUTSIDE" : ""}`;
      });
      console.log(
        `  ${name}, ${labelOf(now)}, ${truths[0]?.keys} keys: ${percent(truths[0]?.hitRatio ?? 0)}%${lines.join("")}`,
      );
      await hotset.stop();
      await Promise.all(servers.map(({ redis }) => redis.stop()));
    });
    await Promise.all(results);
  }

  for (const kind of new Set(rows.map((row) => row.kind).sort())) {
    const some = rows.filter((row) => row.kind === kind);
    const errors = some.map(({ error }) => 100 * error);
    report(
      `${kind}: worst error of ${some.length}`,
      Math.max(...errors),
      "points",
      kind.startsWith("Steady") ? { atMost: 5 } : undefined,
    );
    report(`${kind}: median width of the band`, 100 * median(some.map(({ width }) => width)), "points");
  }
  report("Steady, TTL: median error of the memory", 100 * median(memoryErrors), "%");
  report("Steady, TTL: worst error of the memory", 100 * Math.max(...memoryErrors), "%");
  expect(rows.length).toBeGreaterThan(0);
  report("Changes without a prediction", unpredicted, "", { atMost: 0 });
  const outside = rows.filter(({ isOutside }) => isOutside).length;
  report(`Truths outside the band: ${outside} of ${rows.length}`, (100 * outside) / rows.length, "%", {
    atMost: 10,
  });
});
