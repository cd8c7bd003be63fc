import { beforeAll, beforeEach, describe, expect, test } from "vitest";
import { type Bytes, fromBytes, toBytes } from "@/lib/bytes";
import { encodeName } from "@/lib/redis-cli/names";
import type { TreeLevel } from "@/lib/schemas/keys";
import type { OrderReport } from "@/lib/schemas/lru";
import type { MemoryReport } from "@/lib/schemas/memory";
import type { CaptureFrame } from "@/lib/schemas/monitor";
import type { SlowGroup } from "@/lib/schemas/server";
import type { SearchPage } from "@/server/engines/scanning/search";
import { consoleOf } from "@/server/features/console/fixtures/console";
import { MemoryAnalysis } from "@/server/features/insights/memory/analysis";
import { record } from "@/server/features/insights/recording/fixtures/workload";
import { exportAll, flush, snapshot, upload } from "@/server/features/keys/import-export/fixtures/helpers";
import { allKeys, loadRecorded, RECORDED } from "@/server/features/laravel/fixtures/recorded";
import { watch } from "@/server/features/monitor/fixtures/watch";
import { startApp } from "@/server/testing/fixtures";
import { fillKeys } from "@/server/testing/keys";
import { openPubsub } from "@/server/testing/pubsub";
import { TestRedis } from "@/server/testing/redis";

const confirm = true;
const ALL = { kind: "pattern", pattern: "*" };
const lines = (...each: string[]) => each.join("\n");
const bytes = (latin1: string) => Buffer.from(latin1, "latin1");

function share(topology: Parameters<typeof TestRedis.start>[0]) {
  const shared = {} as { redis: TestRedis };
  beforeAll(async () => {
    shared.redis = await TestRedis.start(topology, { config: ["maxmemory-policy allkeys-lru"] });
    return () => shared.redis.stop();
  });
  beforeEach(async () => {
    await flush(shared.redis);
  });
  return async (prefix: Bytes) => {
    const { redis } = shared;
    return { redis, app: await startApp(`${redis.url}?prefix=${encodeName(prefix)}`) };
  };
}

describe.each(["single", "cluster", "sharded"] as const)("on %s", (topology) => {
  const open = share(topology);

  // The second of each pair is what the first would match if it were taken for a glob, or for text.
  test.each([
    ["a[1]*\\:", "a1x:"],
    ["\xac$\r\n{", "\xef\xbf\xbd$\r\n{"],
    ["{shop}:", "shop:"],
  ])(
    "under %j, keys are found and changed by their short names, and no other key is",
    async (start, twin) => {
      const { redis, app } = await open(toBytes(bytes(start)));
      const whole = (name: string) => bytes(start + name);
      for (const name of ["user:1", "user:2", "list", "new", "copy", "sorted", "w_1", "w_2"])
        for (const other of [name, twin + name]) await redis.run("SET", bytes(other), "theirs");
      const theirs = await snapshot(redis);
      /** Fails unless every other key is as it was. */
      async function ours() {
        const all = Object.entries(await snapshot(redis));
        expect(Object.fromEntries(all.filter(([key]) => !key.startsWith(start)))).toEqual(theirs);
        const own = all.filter(([key]) => key.startsWith(start));
        return Object.fromEntries(own.map(([key, state]) => [key.slice(start.length), state]));
      }
      for (const name of ["user:1", "user:2", ""]) await redis.run("SET", whole(name), "ours");
      await redis.run("RPUSH", whole("list"), 2, "1".repeat(100));

      const search = async (input: object) => (await app.call<SearchPage>("keys.search", input)).keys.sort();
      expect(await search({ pattern: "*" })).toEqual(["", "list", "user:1", "user:2"]);
      expect(await search({ pattern: "*s*", type: "list" })).toEqual(["list"]);
      expect([await search({ pattern: "user:1" }), await search({ pattern: "new" })]).toEqual([
        ["user:1"],
        [],
      ]);
      expect(await app.job<TreeLevel>("keys.tree")).toMatchObject({
        folders: [{ name: "user", count: 2 }],
        count: 4,
      });
      expect(await app.call("keys.describe", { keys: ["list", "new"] })).toMatchObject([
        { key: "list", type: "list" },
        { type: "none" },
      ]);
      for (const key of ["user:1", "user:2", "list"]) {
        const { address } = await redis.database().ownerOf(whole(key));
        expect(await app.call("keys.locate", { key })).toMatchObject({ node: address });
      }
      const memory = await app.job<MemoryReport>("memory.analyze");
      expect(memory).toMatchObject({
        keys: 4,
        totalKeys: 4,
        sampled: false,
        biggest: [{ key: "list" }, {}, {}, {}],
      });
      const order = await app.job<OrderReport>("lru.order");
      expect(order?.nextOut.map(({ key }) => key).sort()).toEqual(["", "list", "user:1", "user:2"]);
      if (topology === "sharded")
        expect(await app.job("shards.survey")).toMatchObject({ keys: 4, misplaced: 0 });

      await app.call("keys.create", { key: "new", type: "string", item: { value: "made" } });
      await app.call("keys.duplicate", { key: "list", to: "copy" });
      await app.call("keys.rename", { key: "new", to: "sorted" });
      const { undo } = await app.call<{ undo: string }>("keys.remove", { key: "user:1" });
      expect(Object.keys(await ours()).sort()).toEqual(["", "copy", "list", "sorted", "user:2"]);
      await app.call("keys.undo", { id: undo });
      expect(await app.call("keys.read", { key: "user:1" })).toMatchObject({ value: "ours" });
      const download = await app.fetch(`/api/keys/download?connection=${app.connection}&key=sorted`);
      expect(await download.text()).toBe("made");
      expect(await consoleOf(app).texts(lines("SET w_1 x", "GET user:2", "DEL w_1 ", "DEL w_2"))).toEqual([
        "OK",
        '"ours"',
        "(integer) 1",
        "(integer) 0",
      ]);

      await app.job("bulk.expire", { selection: ALL, ttlMs: 7_200_000, confirm });
      const before = await ours();
      expect(Object.values(before).map(({ hours }) => hours)).toEqual([2, 2, 2, 2, 2, 2]);
      const file = await exportAll(app);
      expect(file).toContain('"key":"user:1"');
      expect(file).not.toContain("theirs");
      for (const [selection, changed] of [
        [{ kind: "keys", keys: ["copy", "new"] }, 1],
        [{ kind: "folder", prefix: "user:" }, 2],
        [ALL, 3],
      ] as const)
        expect(await app.job("bulk.delete", { selection, confirm })).toMatchObject({ changed });
      expect(await ours()).toEqual({});
      expect((await upload(app, file)).result).toMatchObject({ imported: 6, failed: 0 });
      expect(await ours()).toEqual(before);

      const commands = lines(
        "DEL list",
        "RPUSH list a",
        "MSET new 1 w_1 2",
        "DEL user:1",
        "FLUSHDB",
        "LPOP new",
      );
      expect((await upload(app, commands)).result).toMatchObject({
        failed: 2,
        problems: [{ line: 5 }, { line: 6, key: "new" }],
      });
      const after = await ours();
      expect(after).toMatchObject({ list: { value: ["a"] }, new: { value: "1" }, w_1: { value: "2" } });
      expect(after).not.toHaveProperty(["user:1"]);
    },
  );

  test("Monitor and both kinds of recording show only the prefix's keys", async () => {
    const { redis, app } = await open("app:");
    await redis.run("SET", "app:user:1", 1);
    async function traffic() {
      for (const key of ["user:1", "other:user:1", "app:user:1", "app:user:2"]) await redis.run("GET", key);
    }
    const monitor = await watch(app);
    await traffic();
    await expect.poll(() => monitor.stats()?.keys.total).toBe(2);
    // The test's own client asks for the slots now and then, and a command without keys is shown.
    const shown = monitor.lines().filter((line) => line !== "CLUSTER SLOTS");
    expect(shown.sort()).toEqual(["GET user:1", "GET user:2"]);
    monitor.close();
    for (const mode of ["passive", "exact"] as const) {
      expect(await record(app, mode, traffic)).toMatchObject({
        notes: expect.not.arrayContaining([expect.stringMatching(/missing|lost/)]),
        outsideCommands: 2,
        server: { hits: 1, misses: 3 },
        prefixes: [{ prefix: "user:*", glob: "user:*", hits: 1, misses: 1, unknown: 0 }],
      });
    }
  });
});

describe("on one server", () => {
  const open = share("single");

  test("the console adds the prefix wherever a command has keys, and hides it in replies", async () => {
    const { redis, app } = await open("a?:");
    const { run, texts } = consoleOf(app);
    await redis.onEach("MSET", "ab:k", "theirs", "first", "theirs", "last", "theirs", "w_1", 0, "w_2", 9);
    const theirs = await snapshot(redis);
    const last = async (...input: string[]) => (await texts(lines(...input))).at(-1)?.replace(/\s+/g, " ");

    expect(await last("SET k v", "KEYS *")).toBe('1) "k"');
    for (const scan of ["SCAN 0 COUNT 99", "SCAN 0 MATCH x COUNT 99 match *k"])
      expect(await last(scan)).toBe('1) "0" 2) 1) "k"');
    expect(await last("MULTI", "KEYS k", "EXEC")).toBe('1) 1) "k"');
    expect(await last("RPUSH l 1 2 3", "BRPOP none l 1")).toBe('1) "l" 2) "3"');
    expect(await last("XADD s 1 f v", "XREAD COUNT 1 STREAMS none s 0 0")).toMatch(/^1\) 1\) "s" 2\)/);
    expect(await last("HELLO 3", "XREAD STREAMS s 0")).toMatch(/^1# "s" =>/);
    expect(await last("MSET w_1 9 w_2 0", "SORT l BY w_* GET # GET w_*")).toBe('1) "2" 2) "0" 3) "1" 4) "9"');
    await run(
      lines("SORT l STORE first STORE last", "GEOADD g 1 1 m", "GEORADIUS g 1 1 1 km STORE x STORE first"),
    );
    expect(await last("EXISTS first last")).toBe("(integer) 2");
    await app.call("console.saveScript", { name: "names", source: "return {KEYS[1], ARGV[1]}", keyCount: 1 });
    for (const input of ["names k k", "names k k", 'EVAL "return {KEYS[1], ARGV[1]}" 1 k k']) {
      expect((await run(input)).replies).toMatchObject([
        { text: '1) "a?:k"\n2) "k"', note: expect.stringContaining("KEYS only") },
      ]);
    }
    expect((await run("DBSIZE")).replies[0]?.note).toContain("outside the key prefix");
    const watched = await run(lines("GET k", "MULTI", "SET k w"), { mode: "transaction", watch: ["k"] });
    expect(watched.transaction).toMatchObject({ state: "committed" });

    for (const command of ["FLUSHDB", "flushall async", "SWAPDB 0 1", "RANDOMKEY", "UNHEARD k"])
      await expect(run(lines("DEL k", command), { confirm })).rejects.toThrow(
        /^Line 2: .*key prefix.*Nothing was run/,
      );
    const all = await snapshot(redis);
    expect(all["a?:k"]).toMatchObject({ value: "w" });
    expect(Object.fromEntries(Object.entries(all).filter(([key]) => !key.startsWith("a?:")))).toEqual(theirs);
    await expect(consoleOf((await open("a*:")).app).run("SORT l BY w_*")).rejects.toThrow(/placeholder/);
  });

  test("a sample is drawn from the prefix's keys, however few of all they are", async () => {
    const { redis, app } = await open("app:");
    await fillKeys(redis, 20_000, (at) => (at % 10 ? `other:${at}` : `app:item:${at}`));
    const database = await app.services.registry.get(app.connection ?? "").database();
    const analysis = new MemoryAnalysis(database, { full: false, paced: false, sampleKeys: 1000 });
    await analysis.run();
    const { sampled, keys, totalKeys, measuredKeys, unseenBytes, prefixes } = analysis.result();
    expect({ sampled, unseenBytes, totalKeys }).toEqual({
      sampled: true,
      unseenBytes: null,
      totalKeys: keys,
    });
    expect(prefixes).toMatchObject([{ prefix: "item:*" }]);
    // Each bound is over five standard deviations away.
    expect(measuredKeys).toBeGreaterThan(600);
    expect(Math.abs(keys - 2000)).toBeLessThan(400);
  });

  test("key events, the slow log and captures name keys as the Keys page does", async () => {
    const { redis, app } = await open("app:");
    const events = await openPubsub(app, { event: "del", channel: "news", confirm: "true" });
    const capture = await app.fetch(`/api/monitor/capture?connection=${app.connection}&seconds=600`);
    await redis.onEach("CONFIG", "SET", "slowlog-log-slower-than", 0);
    await redis.onEach("MSET", "theirs", 1, "app:ours", 2);
    for (const key of ["theirs", "app:ours"]) await redis.run("DEL", key);
    await redis.onEach("CONFIG", "SET", "slowlog-log-slower-than", 10_000);
    await redis.onEach("PUBLISH", "news", "app:text");
    await expect.poll(() => events.rows.map(({ message }) => message)).toEqual(["ours", "app:text"]);
    events.close();

    const { groups } = await app.call<{ groups: SlowGroup[] }>("server.slowLog");
    const deletes = groups.filter(({ command }) => command === "DEL");
    expect(
      Object.fromEntries(deletes.map(({ prefix, entries: [entry] }) => [prefix, [entry?.key, entry?.words]])),
    ).toEqual({
      ours: ["ours", ["DEL", "ours"]],
      "(outside the key prefix)": [null, ["DEL", "theirs"]],
    });

    let body = "";
    for await (const chunk of capture.body ?? []) {
      body += Buffer.from(chunk);
      if (body.includes('"app:text"\n')) break;
    }
    expect(body).toContain('"DEL" "app:ours"');
    const opened = await app.fetch(`/api/monitor/capture?connection=${app.connection}&access=write`, {
      method: "POST",
      body,
    });
    expect(((await opened.json()) as CaptureFrame).rows).toMatchObject([
      { args: ["theirs", "1", "ours", "2"], keys: [2] },
      { args: ["ours"], keys: [0] },
    ]);
  });

  test("server-wide calls answer as they do without a prefix", async () => {
    const { redis, app } = await open("app:");
    await redis.run("SET", "theirs", 1);
    for (const name of ["latency", "commands", "clients", "config", "aclUsers", "aclLog", "info"])
      expect(await app.call(`server.${name}`)).toMatchObject({ problems: [] });
    const news = await openPubsub(app, { channel: "news" });
    expect(await app.call("pubsub.publish", { channel: "news", message: "x" })).toMatchObject({
      receivers: 1,
    });
    news.close();
    expect(JSON.stringify(await app.call("connections.databases"))).toContain('{"db":0,"keys":1}');
  });

  test("the lab and a benchmark write under the prefix, and clean up there", async () => {
    const { redis, app } = await open("app:");
    const { lab } = await app.call<{ lab: string }>("lru.openLab", {
      on: "connection",
      capacity: 2,
      confirm,
    });
    await app.call("lru.runLab", { lab, operation: { kind: "put", key: "k", value: "v" } });
    const keys = await allKeys(redis);
    expect(keys.length).toBeGreaterThan(0);
    expect(keys.filter((key) => !key.startsWith("0 app:hotset:"))).toEqual([]);
    await app.call("lru.closeLab", { lab });
    const monitor = await watch(app, { internal: "true", command: "SET" });
    const load = { command: "SET", clients: 1, pipeline: 1, requests: 5, on: "connection", confirm };
    expect(await app.job("bench.commands", load)).toMatchObject({ errors: 0 });
    await expect.poll(() => monitor.lines()[0]).toMatch(/^SET hotset:/);
    expect(await allKeys(redis)).toEqual([]);
  });

  test.each([8, 12] as const)("Laravel %i works under either of its prefixes", async (version) => {
    const { prefix, keysAfterFlush } = RECORDED[version];
    for (const start of [prefix.replace(/(database.).*/, "$1"), prefix]) {
      const { redis, app } = await open(start);
      await loadRecorded(redis, version);
      type Rows = { rows: { name: string; key: Bytes }[] };
      const [entry] = (await app.call<Rows>("laravel.entries", { filter: "temp:draft" })).rows;
      const key = Buffer.from(fromBytes(entry?.key ?? "")).toString();
      expect(start + key).toBe(`${prefix}temp:draft`);
      const { prefixes = [] } = (await app.job<MemoryReport>("memory.analyze", { db: 1 })) ?? {};
      const { glob } = prefixes.find((row) => row.prefix.startsWith("[products")) ?? {};
      expect((await app.call<SearchPage>("keys.search", { db: 1, pattern: glob ?? "" })).keys).not.toEqual(
        [],
      );
      await app.call("laravel.forget", { key, confirm });
      await app.job("laravel.flushTag", { name: "products", confirm });
      expect(await allKeys(redis)).toEqual(keysAfterFlush.toSorted());
    }
    const { app } = await open("elsewhere:");
    await expect(app.call("laravel.flushTag", { name: "prices", confirm })).rejects.toThrow(/No keys here/);
  });
});
