import { appendFile } from "node:fs/promises";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { sumOf } from "@/lib/sum";
import type { SearchPage } from "@/server/engines/scanning/search";
import { sampleBySlot } from "@/server/engines/scanning/slot-sample";
import { openTab } from "@/server/features/console/fixtures/console";
import { record } from "@/server/features/insights/recording/fixtures/workload";
import { upload } from "@/server/features/keys/import-export/fixtures/helpers";
import { watch } from "@/server/features/monitor/fixtures/watch";
import { asArray, asText, type Command } from "@/server/redis/reply";
import { startApp, startRedis } from "@/server/testing/fixtures";
import { fetched } from "@/server/testing/newer-servers";
import type { TestRedis } from "@/server/testing/redis";

const valkey = await fetched("valkey");

/** One key on each of the three primaries. */
const KEYS = ["a", "b", "c"];

const startCluster = (...config: string[]) =>
  startRedis("cluster", { binary: valkey, config: ["cluster-databases 4", ...config] });

const runIn = (redis: TestRedis, db: number, ...command: Command) =>
  redis.database(db).send(Buffer.from(String(command[1])), command);

/** The names in a database, asked of each server without the code under test. */
async function namesIn(redis: TestRedis, db: number): Promise<string[]> {
  const lists = await redis.onEach("EVAL", `redis.call('SELECT', ${db}) return redis.call('KEYS', '*')`, 0);
  return lists.flatMap(asArray).map(asText).sort();
}

describe.skipIf(!valkey)("a cluster with several databases", () => {
  test("lists them, and keys are browsed, edited, exported and imported in the one named", async () => {
    const redis = await startCluster();
    await redis.run("SET", "a", "zero");
    const app = await startApp(`${redis.url}/2`);
    for (const key of KEYS) await app.call("keys.create", { key, type: "string", item: { value: "two" } });
    expect(await app.call("connections.databases")).toEqual([1, 0, 3, 0].map((keys, db) => ({ db, keys })));
    expect((await app.call<SearchPage>("keys.search", { waitMs: 30_000 })).keys.sort()).toEqual(KEYS);
    expect(await app.call("keys.read", { key: "a" })).toMatchObject({ value: "two" });
    expect(await app.call("keys.read", { key: "a", db: 0 })).toMatchObject({ value: "zero" });

    // The new name belongs to another primary.
    const { undo } = await app.call<{ undo: string }>("keys.rename", { key: "a", to: "{b}a" });
    expect(await namesIn(redis, 2)).toEqual(["b", "c", "{b}a"]);
    await app.call("keys.undo", { id: undo });

    const file = await (await app.fetch(`/api/export?connection=${app.connection}`)).text();
    await upload(app, file, `connection=${app.connection}&db=3`);
    await app.job("bulk.delete", { selection: { kind: "pattern", pattern: "*" }, confirm: true });
    expect(await Promise.all([0, 1, 2, 3].map((db) => namesIn(redis, db)))).toEqual([["a"], [], [], KEYS]);
    expect(await app.call("keys.read", { key: "a", db: 3 })).toMatchObject({ value: "two" });
    await expect(app.call("keys.read", { key: "a", db: 4 })).rejects.toThrow(/Database 4 .*out of range/);
    await expect(app.call("keys.search", { db: 4 })).rejects.toThrow(/Database 4 .*out of range/);
  });

  test("SELECT in the console holds on every node, also inside a transaction", async () => {
    const redis = await startCluster();
    const tab = await openTab(await startApp(`${redis.url}/1`));
    await tab.run("SET a 1\nSET b 1\nSELECT 2\nSET a 2\nSET b 2\nSET c 2");
    await tab.run("MULTI\nSET {a}1 2\nSELECT 3\nSET {a}2 3\nEXEC\nSET b 3");
    expect(await tab.texts("SELECT 4\nGET b")).toEqual([expect.stringContaining("out of range"), '"3"']);
    expect(await Promise.all([0, 1, 2, 3].map((db) => namesIn(redis, db)))).toEqual([
      [],
      ["a", "b"],
      [...KEYS, "{a}1"],
      ["b", "{a}2"],
    ]);
  });

  test("ASK and MOVED are followed within the database", async () => {
    const redis = await startCluster();
    const { throwaway } = redis;
    const [source, target] = throwaway.servers;
    const app = await startApp(`${redis.url}/2`);
    const tab = await openTab(app);
    const create = (key: string) => app.call("keys.create", { key, type: "string", item: { value: "v" } });
    const [from, to] = (await redis.onEach("CLUSTER", "MYID")).map(asText);
    // The slot of "b".
    await throwaway.send(target, ["CLUSTER", "SETSLOT", 3300, "IMPORTING", from]);
    await throwaway.send(source, ["CLUSTER", "SETSLOT", 3300, "MIGRATING", to]);
    await runIn(redis, 2, "SET", "{b}1", "v");
    await tab.run("SET {b}2 v");
    expect(await app.call("keys.read", { key: "{b}1" })).toMatchObject({ value: "v" });
    for (const server of [target, source])
      await throwaway.send(server, ["CLUSTER", "SETSLOT", 3300, "NODE", to]);
    await create("{b}3");
    await tab.run("SET {b}4 v");
    expect(await namesIn(redis, 2)).toEqual(["{b}1", "{b}2", "{b}3", "{b}4"]);
    expect(await namesIn(redis, 0)).toEqual([]);
  });

  test("samples, the monitor and a recording see the database", async () => {
    const redis = await startCluster();
    const app = await startApp(`${redis.url}/2`);
    for (let at = 0; at < 60; at++)
      await runIn(redis, at < 40 ? 2 : 0, "SET", `db${at < 40 ? 2 : 0}:${at}`, "v");
    expect(await app.job("memory.analyze")).toMatchObject({ measuredKeys: 40 });
    const sampled: string[] = [];
    for (const node of await redis.database(2).primaries())
      for await (const batch of (await sampleBySlot(redis.database(2), node, 0.5)) ?? [])
        sampled.push(...batch.keys().map((key) => key.toString("utf8", 0, 3)));
    expect(new Set(sampled)).toEqual(new Set(["db2"]));

    const stream = await watch(app, { command: "GET" });
    const report = await record(app, "exact", async () => {
      for (const key of ["db2:1", "db2:2", "db0:50"]) await runIn(redis, 2, "GET", key);
    });
    await expect.poll(() => stream.rows.filter(({ db }) => db === 2).length).toBeGreaterThanOrEqual(3);
    expect([
      sumOf(report.prefixes, ({ hits }) => hits),
      sumOf(report.prefixes, ({ misses }) => misses),
    ]).toEqual([2, 1]);
  });

  test("opens them without CONFIG, with read=replica, and for a user who may use only some", async () => {
    const config = ["cluster-databases 4", 'rename-command CONFIG ""', "user app on >pw ~* +@all db=0,2"];
    const redis = await startRedis("cluster", { binary: valkey, config });
    await runIn(redis, 2, "SET", "a", "two");
    const app = await startApp(`redis://app:pw@${redis.address}/2?read=replica`);
    expect(await app.call("keys.read", { key: "a" })).toMatchObject({ value: "two" });
    expect(await app.call("connections.databases")).toContainEqual({ db: 2, keys: 1 });
    await expect(app.call("keys.read", { key: "a", db: 1 })).rejects.toThrow(/Database 1 .*NOPERM/);
  });

  test("a user who may not run SELECT is told so", async () => {
    const redis = await startCluster("user app on >pw ~* +@all -select");
    const app = await startApp(`redis://app:pw@${redis.address}`);
    await expect(app.call("keys.search", { db: 2 })).rejects.toThrow(/Database 2 .*may not run SELECT/);
  });

  test("databases that a restart adds are found", async () => {
    const redis = await startRedis("cluster", { binary: valkey });
    const app = await startApp(redis.url);
    await expect(app.call("keys.search", { db: 1 })).rejects.toThrow(/only database 0/);
    for (const server of redis.throwaway.servers) {
      await server.kill();
      await appendFile(join(server.dir, "redis.conf"), "cluster-databases 2\n");
      await server.launch();
    }
    await expect.poll(() => app.call("keys.search", { db: 1 })).toMatchObject({ keys: [] });
  });
});

test("a cluster with only database 0 lists that one, and refuses any other", async () => {
  const redis = await startRedis("cluster");
  const app = await startApp(redis.url);
  expect(await app.call("connections.databases")).toEqual([{ db: 0, keys: 0 }]);
  const input = { db: 1, key: "a", type: "string", item: { value: "v" }, input: "SET a 1" };
  for (const call of ["keys.search", "keys.create", "console.run"])
    await expect(app.call(call, input), call).rejects.toThrow(/only database 0/);
  const tab = await openTab(app);
  expect(await tab.run("SELECT 1")).toMatchObject({ replies: [{ isError: true }], state: { db: 0 } });
  expect(await namesIn(redis, 0)).toEqual([]);
});
