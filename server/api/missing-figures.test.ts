// Servers that leave out single figures. The managed profile leaves out nearly all at once.
import { expect, test } from "vitest";
import { compareFindings } from "@/lib/insights/compare";
import { toMarkdown } from "@/lib/insights/export";
import type { Vitals } from "@/lib/schemas/metrics";
import type { Report } from "@/lib/schemas/traffic";
import { watch } from "@/server/features/monitor/fixtures/watch";
import { asText } from "@/server/redis/reply";
import { startApp, startLimited, startRedis } from "@/server/testing/fixtures";
import { type ServerProfile, withoutInfo } from "@/server/testing/managed";
import { serverCalls } from "@/server/testing/server-calls";

const NO_KEYSPACE = ["# Keyspace", "db\\d+"];
const LOAD = { command: "GET", clients: 2, requests: 10, keys: 5, confirm: true };

async function start(profile: ServerProfile, topology?: Parameters<typeof startLimited>[1], query = "") {
  const { redis, url } = await startLimited(profile, topology);
  const app = await startApp(url + query);
  return { redis, app, server: serverCalls(app) };
}

type App = Awaited<ReturnType<typeof startApp>>;

async function unknownMeasures(app: App): Promise<string[]> {
  const recent = async () => (await app.call<Vitals>("metrics.vitals")).recent;
  await expect.poll(recent).not.toBeNull();
  return Object.entries((await recent()) ?? {}).flatMap(([name, figure]) => (figure === null ? name : []));
}

test.each([
  [["used_memory", "keyspace_hits"], ["hits", "memory"], /hotset_(memory_used_bytes|hits_total)/],
  [["maxmemory", "connected_clients"], ["maxMemory", "clients"], /hotset_(memory_max_bytes|clients)/],
  [[...NO_KEYSPACE, "cmdstat_[^:]+"], ["commandUsec", "keys"], /hotset_(keys|command_seconds_total)/],
])("without %j, only %j are unknown", async (fields, measures, series) => {
  const { app } = await start(withoutInfo(...fields));
  expect(await unknownMeasures(app)).toEqual(measures);
  const scraped = await (await app.fetch("/api/metrics")).text();
  expect(scraped).toContain("hotset_misses_total{");
  expect(scraped).not.toMatch(series);
});

test("an empty Keyspace section means no keys, and INFO need not count its own calls", async () => {
  const { app } = await start(withoutInfo("cmdstat_info"));
  expect(await unknownMeasures(app)).toEqual([]);
  expect(await app.call("metrics.vitals")).toMatchObject({ recent: { keys: 0 } });
  expect(await app.call("connections.databases")).toContainEqual({ db: 5, keys: 0 });
});

test("one node that leaves a figure out makes the sum unknown, and keeps the other's own", async () => {
  const [whole, limited] = [
    await startRedis(),
    await startLimited(withoutInfo("used_memory", "keyspace_hits")),
  ];
  const app = await startApp(`redis+sharded://${whole.address},${new URL(limited.url).host}`);
  expect(await unknownMeasures(app)).toEqual(["hits", "memory"]);
  expect(await app.call("metrics.current")).toMatchObject({ hits: null, misses: 0 });
  const { points } = await app.call("metrics.history", { node: whole.address });
  expect(points[0].memory).toBeGreaterThan(0);
});

test("without INFO at all, DBSIZE still counts the open database", async () => {
  const { app, redis } = await start({ commands: ["INFO"] });
  await redis.run("SET", "key", "v");
  expect((await app.call<object[]>("connections.databases")).slice(0, 2)).toEqual([
    { db: 0, keys: 1 },
    { db: 1, keys: null },
  ]);
});

test("a report says what it could not check, and finds nothing on the strength of a missing field", async () => {
  const { app, redis } = await start(withoutInfo("maxmemory", "evicted_keys", ...NO_KEYSPACE));
  await redis.database(3).send(Buffer.from("user:1"), ["SET", "user:1", "v"]);
  const { job } = await app.call<{ job: string }>("traffic.record", { mode: "passive", seconds: 600 });
  await redis.database(3).send(Buffer.from("user:1"), ["GET", "user:1"]);
  await app.call("jobs.stop", { id: job });
  const { result } = await app.jobEnd<Report>(job);
  expect(result).toMatchObject({ server: null, misses: 0, findings: [] });
  expect(result?.notes.join(" ")).toMatch(/Only database 0 was scanned.*evicted_keys.*maxmemory/);
});

test("a report with unchecked parts gives no all-clear, and a scan without counters counts no reads", async () => {
  const { app } = await start({
    ...withoutInfo("keyspace_hits", "maxmemory", "cmdstat_[^:]+"),
    commands: ["MONITOR"],
  });
  const report = (await app.job("traffic.record", { mode: "passive", seconds: 0.05 })) as Report;
  expect(toMarkdown(report)).toMatch(/Hit ratio: unknown\n/);
  expect(toMarkdown(report)).toContain("The reads could not be counted");
  expect(report.notes.join(" ")).toContain("KEYS could not be checked");
  const busy: Report = { ...report, method: "passive", hits: 1000 };
  expect(toMarkdown(busy)).toContain("Not everything could be checked");
  const earlier = { ...busy, notes: [], findings: [{ kind: "no-maxmemory" }] } as unknown as Report;
  expect(compareFindings(earlier, busy)).toMatchObject([{ state: "not judged" }]);
});

test("the eviction order does not take other databases for empty", async () => {
  const { app } = await start(withoutInfo(...NO_KEYSPACE));
  expect(await app.job("lru.order")).toMatchObject({ keysInOtherDatabases: null });
});

test("a benchmark is refused where the free memory or the free connections are unknown", async () => {
  const unbounded = await start(withoutInfo("total_system_memory"));
  await expect(unbounded.app.job("bench.commands", LOAD)).rejects.toThrow(/does not tell its memory limit/);
  const uncounted = await start({ ...withoutInfo("maxclients"), commands: ["CONFIG"] });
  await expect(uncounted.app.job("bench.commands", LOAD)).rejects.toThrow(/how many connections/);
  const configured = await start({ ...withoutInfo("maxclients"), config: ["maxclients 40"] });
  await expect(configured.app.job("bench.commands", { ...LOAD, clients: 39 })).rejects.toThrow(/allows 40/);
});

test("replication that INFO does not describe is neither down nor in sync", async () => {
  const fields = ["connected_slaves", "slave\\d+", "master_\\w+", "slave_\\w+"];
  const { server } = await start(withoutInfo(...fields), "replicas");
  const [shard] = (await server("topology")).shards;
  expect(shard?.primary.figures?.replicas).toBeNull();
  expect(shard?.replicas.map(({ replication }) => replication)).toEqual([null, null]);
});

test.each([[[]], [["ROLE"]]])(
  "a cut-off replica is not read, though INFO hides it (%j is off)",
  async (commands) => {
    const profile = { ...withoutInfo("master_link_\\w+", "master_replid"), commands };
    const { app, redis } = await start(profile, "replicas", "?read=replica");
    const [, ...replicas] = redis.throwaway.servers;
    await redis.onEach("CONFIG", "SET", "masteruser", "nobody");
    await redis.onEach("CONFIG", "SET", "masterauth", "wrong");
    for (const replica of replicas) await redis.throwaway.send(replica, ["CLIENT", "KILL", "TYPE", "master"]);
    await redis.run("SET", "key", "new");
    expect(await app.call("keys.read", { key: "key" })).toMatchObject({ value: "new" });
  },
);

test("a replica whose ROLE says that it is connected is read, though INFO does not tell", async () => {
  const { app, redis } = await start(withoutInfo("master_\\w+"), "replicas", "?read=replica");
  const scansOnReplicas = async () => {
    await app.call("keys.search", { pattern: "*" });
    return (await redis.onEach("INFO", "commandstats")).slice(1).map(asText).join();
  };
  await expect.poll(scansOnReplicas).toContain("cmdstat_scan");
});

test("the Server page's tables leave out what a line does not tell", async () => {
  const { server } = await start({
    editLine: (line) => line.replace(/ (omem|tot-mem|idle)=\d+|,(rejected|failed)_calls=\d+/g, ""),
  });
  const [client] = (await server("clients")).clients;
  expect(client).toMatchObject({ db: 0, idleSeconds: null, memoryBytes: null, outputBytes: null });
  const [command] = (await server("commands")).commands;
  expect(command).toMatchObject({ calls: expect.any(Number), rejected: null, failed: null });
});

test("the monitor watches for late commands where the server hides its output buffer", async () => {
  const backdated = (line: string) =>
    line.replace(/^\d+(?=.*"late"$)/, (seconds) => `${Number(seconds) - 60}`);
  const { app, redis } = await start({ editLine: (line) => backdated(line.replace(/ omem=\d+/, "")) });
  const stream = await watch(app);
  await expect
    .poll(async () => {
      await redis.run("GET", "prompt");
      await redis.run("GET", "late");
      return stream.last.ended?.message;
    })
    .toMatch(/^Stopped to protect .* late/);
});

test("a cluster whose INFO does not tell its mode is still found", async () => {
  const { app } = await start(withoutInfo("redis_mode", "server_mode"), "cluster");
  await app.call("keys.search", { pattern: "*" });
  expect(await app.call("connections.list")).toMatchObject([{ topology: "cluster" }]);
});

test("replicas are not taken to be none where INFO leaves them out", async () => {
  const { url } = await startLimited(withoutInfo("connected_slaves", "slave\\d+"), "replicas");
  const app = await startApp(`${url.split(",")[0]}?discover=true`);
  await expect(app.call("keys.search", { pattern: "*" })).rejects.toThrow(/List them instead/);
});
