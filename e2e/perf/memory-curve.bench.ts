import { type CacheTraffic, cacheTraffic, keyBytesOf, steadyTraffic } from "@/lib/lru/fixtures/cache-traffic";
import { pointAt, WORTHWHILE_GAIN } from "@/lib/lru/sizing-curve";
import type { Sizing } from "@/lib/schemas/sizing";
import { MAX_RECORD_SECONDS } from "@/lib/schemas/traffic";
import { sumOf } from "@/lib/sum";
import type { TestRedis } from "@/server/testing/redis";
import { test } from "../support/fixtures";
import type { HotsetProcess } from "../support/hotset-process";
import { median, report } from "./measure";
import { readPaced } from "./paced-reader";
import { readTrace, TRACES_FOLDER } from "./traces";
import { loadWarm, simulateWarm, usedMemory } from "./warm-cache";

const KEYS = 270_000;
const SECONDS = 30;
const READS = 1000 * SECONDS;
const CASES_AT_ONCE = 4;
const METHODS = ["with MONITOR", "without MONITOR"] as const;

interface Case {
  name: string;
  isSteady: boolean;
  keys: number;
  /** Its last reads are the recorded ones, and the rest warm the cache. */
  traffic(): CacheTraffic;
}

function traceCase(name: string, keys: number, reads: number): Case {
  const traffic = () => {
    const ids = readTrace(name);
    const valueBytesOf = (id: number) => 200 + 150 * ((id >>> 0) % 12);
    return cacheTraffic(reads, (_, at) => ids[at] ?? 0, { valueBytesOf });
  };
  return { name: `${name}, ${keys} keys, to read ${reads}`, isSteady: false, keys, traffic };
}

const CASES: Case[] = [
  ...Object.entries(steadyTraffic(KEYS)).map(([name, traffic]) => ({
    name,
    isSteady: true,
    keys: KEYS,
    traffic,
  })),
  ...(TRACES_FOLDER
    ? [
        traceCase("web07", 5000, 76_000),
        ...[1e6, 2e6, 3e6, 4e6].map((reads, at) => traceCase("orm-busy", at % 2 ? 10_000 : 20_000, reads)),
      ]
    : []),
];

/** Four warm servers: one for each method at the present size, and one each at half and twice the memory. */
async function warmServers({ keys, isSteady, traffic: make }: Case, start: () => Promise<TestRedis>) {
  const traffic = make();
  const from = traffic.ids.length - READS;
  const roomBytes = (keys * sumOf([...Array(840).keys()], (id) => keyBytesOf(traffic, id))) / 840;
  const [first, second, half, twice] = await Promise.all([start(), start(), start(), start()]);
  const fixedBytes = await usedMemory(first);
  // The traffic is long enough for twice the memory, and a smaller cache is warm sooner.
  const warm = (factor: number, bytes: number) =>
    simulateWarm(traffic, from, bytes, undefined, isSteady ? Math.round(from * (1 - factor / 2)) : 0);
  const present = warm(1, roomBytes);
  // A trial load tells how the simulation's bytes compare with this Redis's.
  const limit = await loadWarm(first, traffic, present);
  await first.onEach("FLUSHALL");
  await first.onEach("CONFIG", "SET", "maxmemory", 0);
  const resized = (factor: number) =>
    warm(factor, (present.usedBytes * (factor * limit - fixedBytes)) / (limit - fixedBytes));
  const loads = [
    [half, resized(0.5), limit / 2],
    [twice, resized(2), limit * 2],
    [first, present, limit],
    [second, present, limit],
  ] as const;
  return {
    recorded: [first, second],
    storedKeys: present.keys.length,
    load: () => Promise.all(loads.map(([redis, state, bytes]) => loadWarm(redis, traffic, state, bytes))),
    read: () => Promise.all(loads.map(([redis]) => readPaced(redis, traffic, from, from + READS))),
    stop: () => Promise.all(loads.map(([redis]) => redis.stop())),
  };
}

/** The recording ends with the reads, which a busy machine may delay, so that it and the truth are of the same ones. */
async function startRecording({ api }: HotsetProcess, monitor: boolean) {
  const { job } = await api.call<{ job: string }>("traffic.record", { seconds: MAX_RECORD_SECONDS, monitor });
  return async () => {
    await api.call("jobs.stop", { id: job });
    const { result } = await api.jobEnd<{ sizing: Sizing }>(job);
    if (!result) throw new Error("The recording has no result.");
    return result.sizing;
  };
}

test("half and twice the memory, against real Redis", async ({ startRedis, startHotset }) => {
  const rows: {
    method: string;
    isSteady: boolean;
    factor: number;
    error: number;
    width: number;
    isOutside: boolean;
  }[] = [];
  const verdicts: boolean[] = [];
  for (let next = 0; next < CASES.length; next += CASES_AT_ONCE) {
    const running = [];
    // Simulating fills a core, so it is all done before any server's clock matters.
    for (const each of CASES.slice(next, next + CASES_AT_ONCE)) {
      const servers = await warmServers(each, () => startRedis());
      const hotsets = [];
      for (const { url } of servers.recorded) hotsets.push(await startHotset([url]));
      running.push({ ...each, servers, hotsets });
    }
    // One after another, so that the case with TTLs, which comes last, does not lose keys while it waits.
    for (const { servers } of running) await servers.load();
    const results = running.map(async ({ name, isSteady, servers, hotsets }) => {
      const predictions = await Promise.all(hotsets.map((hotset, at) => startRecording(hotset, at === 0)));
      const startedAt = performance.now();
      const [half = 0, twice = 0, now = 0] = await servers.read();
      const seconds = Math.round((performance.now() - startedAt) / 1000);
      const sizings = await Promise.all(predictions.map((finish) => finish()));
      const percent = (ratio: number) => (100 * ratio).toFixed(1);
      console.log(
        `  ${name}: ${servers.storedKeys} keys, ${seconds} s, really ${[half, now, twice].map(percent).join(", ")}%`,
      );
      for (const [at, { points, here, verdict }] of sizings.entries()) {
        const method = METHODS[at] ?? "";
        const shown = [[0.5, half] as const, [2, twice] as const].map(([factor, truth]) => {
          const { hitRatio, low, high } = pointAt(points, factor * (here?.size ?? 0));
          const isOutside = truth < low || truth > high;
          rows.push({
            method,
            isSteady,
            factor,
            error: Math.abs(hitRatio - truth),
            width: high - low,
            isOutside,
          });
          return `${percent(hitRatio)} (${percent(low)} to ${percent(high)})${isOutside ? " OUTSIDE" : ""}`;
        });
        const isRight = verdict === (twice - now >= WORTHWHILE_GAIN ? "more-helps" : "not-the-limit");
        verdicts.push(isRight);
        console.log(`    ${method.padEnd(16)} ${shown.join(", ")}, ${verdict}${isRight ? "" : " WRONG"}`);
      }
      await Promise.all(hotsets.map((hotset) => hotset.stop()));
      await servers.stop();
    });
    await Promise.all(results);
  }

  for (const method of METHODS) {
    for (const [size, factor, atMost] of [
      ["half", 0.5, 2.5],
      ["twice", 2, 4],
    ] as const) {
      for (const isSteady of TRACES_FOLDER ? [true, false] : [true]) {
        const some = rows.filter(
          (row) => row.method === method && row.factor === factor && row.isSteady === isSteady,
        );
        const what = `${isSteady ? "Steady" : "Traces"}, ${method}, ${size}`;
        const worst = 100 * Math.max(...some.map(({ error }) => error));
        report(`${what}: worst error`, worst, "points", isSteady ? { atMost } : undefined);
        report(`${what}: median width of the band`, 100 * median(some.map(({ width }) => width)), "points");
      }
    }
  }
  const outside = rows.filter(({ isOutside }) => isOutside).length;
  report(`Truths outside the band: ${outside} of ${rows.length}`, (100 * outside) / rows.length, "%", {
    atMost: 10,
  });
  const right = verdicts.filter(Boolean).length;
  report("Right verdicts", right, `of ${verdicts.length}`, { atLeast: verdicts.length });
});
