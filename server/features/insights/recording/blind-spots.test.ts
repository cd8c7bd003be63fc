import { expect, test } from "vitest";
import { MODES, type Mode, type Report } from "@/lib/schemas/traffic";
import { replayCapture } from "@/server/engines/command-feed/replay";
import { KeyId } from "@/server/features/insights/key-states/listing";
import { Pipeline } from "@/server/features/insights/pipeline";
import type { Command } from "@/server/redis/reply";
import { startApp, startRedis } from "@/server/testing/fixtures";
import type { TestRedis } from "@/server/testing/redis";
import { pause, record, startBehindProxy } from "./fixtures/workload";

const TTL_MS = 400;
/** Hotset also sends MONITOR earlier, to see whether it may. This command comes only before the real one. */
const START_OF_MONITOR = "CLIENT ID";

const rowsOf = ({ prefixes }: Report) => Object.fromEntries(prefixes.map((row) => [row.prefix, row]));

async function read(redis: TestRedis, times: number, ...keys: string[]): Promise<void> {
  for (const key of keys) for (let time = 0; time < times; time++) await redis.run("GET", key);
}

test.each(MODES)("%s mode is not misled by what changed just before MONITOR began", async (mode) => {
  const { redis, api, before } = await startBehindProxy();
  await redis.run("SET", "deleted:1", "v");
  for (const key of ["renewed:1", "rewritten:1", "expired:1"]) await redis.run("SET", key, "v", "PX", TTL_MS);
  before(START_OF_MONITOR, async () => {
    await redis.run("SET", "renewed:1", "v", "EX", 600);
    await redis.run("SET", "rewritten:1", "v");
    await redis.run("SET", "created:1", "v");
    await redis.run("DEL", "deleted:1");
  });
  const report = await record(api, mode, async () => {
    await pause(redis, 2 * TTL_MS);
    await read(redis, 5, "renewed:1", "rewritten:1", "created:1", "deleted:1", "expired:1");
  });
  const [hit, missed] = [
    { hits: 5, misses: 0 },
    { hits: 0, misses: 5 },
  ];
  expect(rowsOf(report)).toMatchObject({
    "renewed:*": hit,
    "rewritten:*": hit,
    "created:*": hit,
    "deleted:*": missed,
    "expired:*": missed,
  });
});

test("a write after a measured TTL is a fill only if Redis counted a miss", async () => {
  const { redis, api, before } = await startBehindProxy();
  await redis.run("SET", "session:1", "v", "PX", TTL_MS);
  before(START_OF_MONITOR, () => redis.run("SET", "session:1", "v", "EX", 600));
  const node = await redis.database().ownerOf(Buffer.alloc(0));
  const report = await record(api, "passive", async () => {
    await pause(redis, 2 * TTL_MS);
    await node.pipeline([
      ["GET", "session:1"],
      ["SET", "session:1", "v"],
    ]);
  });
  expect(report).toMatchObject({ misses: 0, server: { hits: 1, misses: 0 } });
});

test("reads of a key that expired by a TTL that Hotset never saw are not hits", async () => {
  const { redis, api, before } = await startBehindProxy();
  for (const key of ["steady:1", "flag:1"]) await redis.run("SET", key, "v");
  before(START_OF_MONITOR, () => redis.run("PEXPIRE", "flag:1", TTL_MS));
  const report = await record(api, "passive", async () => {
    await pause(redis, TTL_MS);
    await read(redis, 10, "flag:1");
  });
  expect(report).toMatchObject({ hits: 0, server: { hits: 0, misses: 10 } });
});

test("once a listing finds such a key gone, the doubt falls on its family alone", async () => {
  const { redis, api, before, proxies } = await startBehindProxy();
  for (const key of ["steady:1", "flag:1"]) await redis.run("SET", key, "v");
  before(START_OF_MONITOR, () => redis.run("PEXPIRE", "flag:1", TTL_MS));
  const report = await record(api, "passive", async () => {
    await pause(redis, TTL_MS);
    await read(redis, 10, "flag:1", "steady:1");
    // Each listing ends with an ECHO, so a second one shows that the first has been taken in.
    const marks = proxies.timesSent("ECHO");
    await expect.poll(() => proxies.timesSent("ECHO")).toBeGreaterThan(marks + 1);
  });
  expect(rowsOf(report)).toMatchObject({ "flag:*": { hits: 0 }, "steady:*": { hits: 10 } });
});

test("a database that got its first key after the start is listed too", async () => {
  const { redis, api, before } = await startBehindProxy();
  const inOther = (name: string, ...args: string[]) =>
    redis.database(5).send(Buffer.from("user:1"), [name, "user:1", ...args]);
  before(START_OF_MONITOR, () => inOther("SET", "v"));
  expect(await record(api, "passive", () => inOther("GET"))).toMatchObject({ hits: 1, misses: 0 });
});

test("a TTL that a command may not have set, or that a pop may have ended, makes no miss", async () => {
  const { redis, api, before } = await startBehindProxy();
  before(START_OF_MONITOR, () => redis.run("SET", "limit:1", "v", "EX", 600));
  const node = await redis.database().ownerOf(Buffer.alloc(0));
  const report = await record(api, "passive", async () => {
    await node.pipeline([
      ["PEXPIRE", "limit:1", 20, "NX"],
      ["RPUSH", "queue:1", "job"],
      ["PEXPIRE", "queue:1", 20],
      ["LPOP", "queue:1"],
      ["RPUSH", "queue:1", "job"],
    ]);
    await pause(redis, 50);
    for (const key of ["limit:1", "queue:1"]) await redis.run("EXISTS", key);
  });
  expect(report).toMatchObject({ hits: 2, misses: 0 });
});

test("a listing that runs ahead of the stream makes no hit of an earlier read", async () => {
  const pipeline = new Pipeline(false);
  Object.assign(pipeline.listing, { confirmed: 1, heard: 1, sweep: 2 });
  const name = { db: 0, data: Buffer.from("item:1"), start: 0, end: 6 };
  pipeline.listing.see(new KeyId().load(name));
  await replayCapture([Buffer.from('1700000000.000000 [0 10.0.0.5:5000] "GET" "item:1"\n')], {
    onCommand: (command) => pipeline.onCommand(command, 0, "counted"),
  });
  expect(pipeline.counter.families.tallyOf(name).counts.misses).toBe(1);
});

/** Records `after` a gap in MONITOR, into which the `missed` commands fell. */
async function recordGap(redis: TestRedis, mode: Mode, missed: Command[], after: () => Promise<unknown>) {
  const api = await startApp(redis.url);
  return record(api, mode, async (job) => {
    const [clients] = await redis.onEach("CLIENT", "LIST");
    const id = /^id=(\d+) .* cmd=monitor/m.exec(String(clients))?.[1] ?? "";
    const node = await redis.database().ownerOf(Buffer.alloc(0));
    await node.pipeline([["CLIENT", "KILL", "ID", id], ...missed]);
    const notes = async () =>
      (await api.call<{ result: Report }>("jobs.get", { id: job })).result.notes.join();
    await expect.poll(notes).toMatch(/Listening to .* again/);
    await after();
  });
}

test("what was believed of keys does not outlast a gap in MONITOR", async () => {
  const redis = await startRedis();
  await redis.run("SET", "deleted:1", "v");
  // Without SCAN, no new listing can put the beliefs right before the reads come.
  const missed: Command[] = [
    ["ACL", "SETUSER", "default", "-scan"],
    ["DEL", "deleted:1"],
    ["SET", "created:1", "v"],
  ];
  const report = await recordGap(redis, "passive", missed, () => read(redis, 3, "deleted:1", "created:1"));
  expect(rowsOf(report)).toMatchObject({
    "created:*": { hits: 3, misses: 0 },
    "deleted:*": { hits: 0, misses: 3 },
  });
});

test("in exact mode, a miss in a gap in MONITOR is not charged to a later hit", async () => {
  const redis = await startRedis();
  const missed: Command[] = [
    ["GET", "item:1"],
    ["SET", "item:1", "v"],
  ];
  const report = await recordGap(redis, "exact", missed, () => read(redis, 1, "item:1"));
  expect(report).toMatchObject({ hits: 1, misses: 0, partial: true });
});

test("after SWAPDB, keys are asked after anew", async () => {
  const redis = await startRedis();
  await redis.run("SET", "user:1", "v");
  const report = await record(await startApp(redis.url), "passive", async () => {
    const node = await redis.database().ownerOf(Buffer.alloc(0));
    await node.pipeline([
      ["SWAPDB", 0, 1],
      ["GET", "user:1"],
    ]);
  });
  expect(report).toMatchObject({ hits: 0, misses: 1 });
});
