import { expect, test } from "vitest";
import type { Report } from "@/lib/schemas/traffic";
import { asNumber } from "@/server/redis/reply";
import { startApp, startRedis } from "@/server/testing/fixtures";
import { record } from "./fixtures/workload";

const times = (count: number, work: (id: number) => Promise<unknown>) =>
  Promise.all(Array.from({ length: count }, (_, id) => work(id)));
const kinds = (report: Report | null) => report?.findings.map(({ kind }) => kind);

test("read-only allows passive mode, and refuses exact mode even where the events are on", async () => {
  const redis = await startRedis("single", { config: ["notify-keyspace-events EAm"] });
  const api = await startApp(redis.url, { readOnly: true });
  await expect(api.call("traffic.record", { mode: "exact", seconds: 1 })).rejects.toMatchObject({
    code: "read-only",
  });
  await expect(api.call("traffic.record", { mode: "passive", seconds: 0 })).rejects.toThrow(/seconds/);
  expect(await api.job("traffic.record", { mode: "passive", seconds: 0.05 })).toMatchObject({
    commands: 0,
    prefixes: [],
  });
});

test("too little traffic gives no verdict, however badly it misses", async () => {
  const redis = await startRedis("single", { config: ["maxmemory 64mb", "maxmemory-policy allkeys-lru"] });
  const report = await record(await startApp(redis.url), "passive", () =>
    times(50, (id) => redis.run("GET", `typo:${id}`)),
  );
  expect(report).toMatchObject({ misses: 50, findings: [], sizing: { verdict: "too-few-reads" } });
});

test("without MONITOR it gives what a scan and the counters support, and says so", async () => {
  const redis = await startRedis("single", { config: ['rename-command MONITOR ""'] });
  const api = await startApp(redis.url);
  await times(150, (id) => redis.run("SET", `cart:${id}`, "v"));
  const report = await record(api, "exact", async () => {
    await times(300, (id) => redis.run("GET", `typo:${id}`));
    await redis.run("KEYS", "*");
  });
  expect(report).toMatchObject({
    method: "scan",
    commands: 0,
    prefixes: [],
    server: { hits: 0, misses: 300 },
  });
  expect(kinds(report)?.sort()).toEqual(["keys-command", "low-hit-ratio", "no-maxmemory", "no-ttl"]);
  expect(report.notes.join()).toMatch(/findings of a scan.*MONITOR/);
});

test("without SCAN, MEMORY and INFO, reads of unwritten keys are unknown", async () => {
  const redis = await startRedis("single", { config: ['rename-command SCAN ""'] });
  await redis.onEach("ACL", "SETUSER", "viewer", "on", ">pw", "+@all", "-info", "-memory", "~*");
  await redis.run("SET", "user:1", "v");
  const api = await startApp(`redis://viewer:pw@${redis.address}`);
  const report = await record(api, "passive", async () => {
    await redis.run("SET", "user:3", "v");
    for (const id of [1, 2, 3]) await redis.run("GET", `user:${id}`);
  });
  expect(report).toMatchObject({ hits: 1, misses: 0, unknown: 2, server: null });
  expect(report.notes.join()).toMatch(/Not every key could be listed/);
});

test("keys that no listing covers, and lists after a pop, are asked after one by one", async () => {
  const redis = await startRedis("single", { config: ['rename-command SCAN ""'] });
  await redis.run("SET", "user:1", "v");
  const api = await startApp(redis.url);
  const { job } = await api.call<{ job: string }>("traffic.record", { seconds: 600 });
  for (const id of [1, 1, 2]) await redis.run("GET", `user:${id}`);
  await redis.run("RPUSH", "queue:1", "job");
  await redis.run("LPOP", "queue:1");
  await redis.run("LLEN", "queue:1");
  const soFar = async () => (await api.call<{ result: Report }>("jobs.get", { id: job })).result.prefixes;
  await expect.poll(soFar).toMatchObject([
    { prefix: "user:*", hits: 2, misses: 1, unknown: 0, causes: { neverWritten: 1 } },
    { prefix: "queue:*", hits: 0, misses: 1, unknown: 0, causes: { deleted: 1 } },
  ]);
  expect(await api.call("metrics.current")).toMatchObject({ hits: 2, misses: 2 });
});

test("stored values are read only on request, and the report then says so", async () => {
  const redis = await startRedis();
  const api = await startApp(redis.url);
  await redis.run("HSET", "account:1", "password", "hunter2!x");
  const dump = await redis.run("DUMP", "account:1");
  const node = await redis.database().ownerOf(Buffer.alloc(0));
  await node.send(["RESTORE", "account:1", 0, Buffer.isBuffer(dump) ? dump : "", "REPLACE", "IDLETIME", 500]);
  const idleSeconds = async () => asNumber(await node.send(["OBJECT", "IDLETIME", "account:1"]));

  await record(api, "passive", async () => {});
  expect(await idleSeconds()).toBeGreaterThanOrEqual(500);

  const report = await record(api, "passive", async () => {}, { readValues: true });
  expect(report.findings[0]).toMatchObject({ kind: "secrets", subjects: [{ about: { key: "account:1" } }] });
  expect(JSON.stringify(report)).not.toContain("hunter2");
  expect(report.notes.join().includes("recently used")).toBe((await idleSeconds()) < 500);
});

test("a read on a replica is inferred in passive mode and unknown in exact mode", async () => {
  const redis = await startRedis("sentinel");
  const api = await startApp(redis.url);
  const replica = (await redis.database().nodes()).find(({ role }) => role === "replica");
  const work = async () => replica?.send(["GET", "user:1"]);
  expect(await record(api, "passive", work)).toMatchObject({ misses: 1, unknown: 0 });
  expect(await record(api, "exact", work)).toMatchObject({ misses: 0, unknown: 1 });
});

test("reads whose key events were lost are unknown, not hits", async () => {
  const redis = await startRedis();
  const node = await redis.database().ownerOf(Buffer.alloc(0));
  const report = await record(await startApp(redis.url), "exact", () =>
    node.pipeline([["MULTI"], ["CLIENT", "KILL", "TYPE", "pubsub"], ["GET", "user:1"], ["EXEC"]]),
  );
  expect(report).toMatchObject({ hits: 0, misses: 0, unknown: 1, partial: true });
  expect(report.notes.join()).toMatch(/key events were lost/);
});

test("a lost stream marks the report partial, and the counting goes on", async () => {
  const redis = await startRedis();
  const api = await startApp(redis.url);
  const { job } = await api.call<{ job: string }>("traffic.record", { seconds: 600 });
  const [clients] = await redis.onEach("CLIENT", "LIST");
  await redis.onEach("CLIENT", "KILL", "ID", /^id=(\d+) .* cmd=monitor/m.exec(String(clients))?.[1] ?? "");
  const soFar = async () => (await api.call<{ result: Report }>("jobs.get", { id: job })).result;
  await expect.poll(async () => (await soFar()).notes.join()).toMatch(/Listening to .* again/);
  await redis.run("GET", "user:1");
  await api.call("jobs.stop", { id: job });
  expect((await api.jobEnd<Report>(job)).result).toMatchObject({ partial: true, misses: 1 });
});
