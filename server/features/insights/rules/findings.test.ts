import { afterAll, beforeAll, expect, test } from "vitest";
import type { FindingKind, Report } from "@/lib/schemas/traffic";
import { record } from "@/server/features/insights/recording/fixtures/workload";
import type { Sender } from "@/server/redis/link";
import type { RedisNode } from "@/server/redis/node";
import type { Command } from "@/server/redis/reply";
import { startApp } from "@/server/testing/fixtures";
import { TestRedis } from "@/server/testing/redis";

let redis: TestRedis;
let node: RedisNode;
beforeAll(async () => {
  redis = await TestRedis.start();
  node = await redis.database().ownerOf(Buffer.alloc(0));
});
afterAll(() => redis.stop());

const ids = (count: number) => Array.from({ length: count }, (_, id) => id);
const each = (count: number, commands: (id: number) => Command[], link: Sender = node) =>
  link.pipeline(ids(count).flatMap(commands));
const spreadTtl = (id: number) => ["EX", 600 + 7 * id] as const;
const store = (name: string, id: number, value = "v"): Command => ["SET", name, value, ...spreadTtl(id)];
const config = (name: string, value: string) => node.send(["CONFIG", "SET", name, value]);
const CARD = "4242 4242 4242 4242";

/** Each is run with its fault and without, on top of 300 keys that are read twice. */
interface Scenario {
  before?(isFaulty: boolean): Promise<unknown>;
  during?(isFaulty: boolean): Promise<unknown>;
  about?: { prefix: string } | { key: string };
}

const SCENARIOS: Record<FindingKind, Scenario> = {
  "low-hit-ratio": {
    during: (isFaulty) => each(isFaulty ? 300 : 60, (id) => [["GET", `page:${id}`], store(`page:${id}`, id)]),
    about: { prefix: "page:*" },
  },
  "never-written": {
    during: (isFaulty) =>
      each(60, (id) => [["GET", `${isFaulty ? "usre" : "user"}:${id}`], store(`user:${id}`, id)]),
    about: { prefix: "usre:*" },
  },
  "never-read": {
    during: (isFaulty) =>
      each(80, (id) => [store(`log:${id}`, id), isFaulty ? ["PING"] : ["GET", `log:${id}`]]),
    about: { prefix: "log:*" },
  },
  "short-ttl": {
    async during(isFaulty) {
      await each(40, (id) => [
        ["GET", `rate:${id}`],
        ["SET", `rate:${id}`, "v", "PX", isFaulty ? 1 : 600_000],
      ]);
      await node.send(["BLPOP", "pause", 0.02]);
      await each(40, (id) => [["GET", `rate:${id}`]]);
    },
    about: { prefix: "rate:*" },
  },
  "no-ttl": {
    before: (isFaulty) =>
      each(150, (id) => [isFaulty ? ["SET", `cart:${id}`, "v"] : store(`cart:${id}`, id)]),
    about: { prefix: "cart:*" },
  },
  "expiring-together": {
    before: (isFaulty) => each(400, (id) => [store(`warm:${id}`, isFaulty ? 0 : id)]),
    about: { prefix: "warm:*" },
  },
  stampede: {
    during: (isFaulty) =>
      node.withLink(async (rival) => {
        const read = (link: Sender) => each(10, (id) => [["GET", `home:${id}`]], link);
        const fill = (link: Sender) => each(10, (id) => [store(`home:${id}`, id)], link);
        await read(node);
        if (isFaulty) await read(rival);
        await fill(node);
        await (isFaulty ? fill(rival) : read(rival));
      }),
    about: { prefix: "home:*" },
  },
  "repeated-reads": {
    before: () => each(20, (id) => [store(`roles:${id}`, id)]),
    during: (isFaulty) => each(160, (at) => [["GET", `roles:${isFaulty ? at >> 3 : at % 20}`]]),
    about: { prefix: "roles:*" },
  },
  eviction: {
    before: (isFaulty) => config("maxmemory", isFaulty ? "3mb" : "64mb"),
    async during() {
      for (const id of ids(100))
        await node.pipeline([["GET", `photo:${id}`], store(`photo:${id}`, id, "v".repeat(40_000))]);
      await each(100, (id) => [["GET", `photo:${id}`]]);
    },
  },
  "no-maxmemory": { before: (isFaulty) => config("maxmemory", isFaulty ? "0" : "64mb") },
  "cannot-evict": {
    async before(isFaulty) {
      await config("maxmemory-policy", "volatile-lru");
      await each(50, (id) => [["SET", `blob:${id}`, "v".repeat(9000), ...(isFaulty ? [] : spreadTtl(id))]]);
    },
  },
  "big-keys": {
    before: (isFaulty) => node.send(store("menu:all", 0, "v".repeat(isFaulty ? 2_000_000 : 50_000))),
    about: { key: "menu:all" },
  },
  "hot-keys": {
    during: (isFaulty) => each(6000, (at) => [["GET", `item:${isFaulty && at % 4 === 0 ? 1 : at % 300}`]]),
    about: { key: "item:1" },
  },
  "keys-command": {
    during: (isFaulty) => node.send(isFaulty ? ["KEYS", "item:1*"] : ["SCAN", 0, "MATCH", "item:1*"]),
    about: { prefix: "item:1*" },
  },
  "no-prefix": {
    before: (isFaulty) => each(50, (id) => [store(isFaulty ? `${id}` : `order:${id}`, id)]),
    about: { prefix: "*" },
  },
  secrets: {
    during: (isFaulty) =>
      node.send(store("checkout:1", 0, JSON.stringify({ card: isFaulty ? CARD : "**** 4242" }))),
    about: { key: "checkout:1" },
  },
};

async function analyse({ before, during }: Scenario, isFaulty: boolean): Promise<Report> {
  await node.pipeline([
    ["FLUSHALL"],
    ["CONFIG", "SET", "maxmemory", "64mb"],
    ["CONFIG", "SET", "maxmemory-policy", "allkeys-lru"],
  ]);
  await each(300, (id) => [store(`item:${id}`, id)]);
  await before?.(isFaulty);
  return record(await startApp(redis.url), "passive", async () => {
    await each(600, (at) => [["GET", `item:${at % 300}`]]);
    await during?.(isFaulty);
  });
}

test.each(Object.keys(SCENARIOS))(
  "%s is raised by its fault, and the healthy twin raises nothing",
  async (kind) => {
    const scenario = SCENARIOS[kind];
    const faulty = await analyse(scenario, true);
    const finding = faulty.findings.find((other) => other.kind === kind);
    expect(faulty.findings.map((other) => other.kind)).toContain(kind);
    if (scenario.about) expect(finding?.subjects[0]?.about).toMatchObject(scenario.about);
    expect(JSON.stringify(faulty)).not.toContain(CARD);
    expect((await analyse(scenario, false)).findings).toEqual([]);
  },
);

test("a misspelt name is one finding, which names the right spelling", async () => {
  const { findings } = await analyse(SCENARIOS["never-written"], true);
  expect(findings).toMatchObject([
    { subjects: [{ detail: expect.stringContaining("did you mean user:*?") }] },
  ]);
});
