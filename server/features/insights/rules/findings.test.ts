import { afterAll, beforeAll, expect, test } from "vitest";
import { FINDING_KINDS, type FindingKind, type Report } from "@/lib/schemas/traffic";
import { record } from "@/server/features/insights/recording/fixtures/workload";
import type { Sender } from "@/server/redis/link";
import type { RedisNode } from "@/server/redis/node";
import { asText, type Command } from "@/server/redis/reply";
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
const missAndFill = (name: string, id: number, value?: string): Command[] => [
  ["GET", name],
  store(name, id, value),
];
/** Each id below the count once, out of order. */
const mixed = (id: number, count: number) => (id * 37) % count;
const limitMemory = async (isTight: boolean) =>
  config(
    "maxmemory",
    isTight
      ? `${Number(/used_memory:(\d+)/.exec(asText(await node.send(["INFO", "memory"])))?.[1]) + 1_500_000}`
      : "64mb",
  );
/** Redis's LRU clock ticks once a second. */
const aSecondPasses = () => node.send(["WAIT", 1, 1100]);
async function readItems() {
  for (const id of ids(300))
    if ((await node.send(["GET", `item:${id}`])) === null) await node.send(store(`item:${id}`, id));
}
const CARD = "4242 4242 4242 4242";

/** Each is run with its fault and without, on top of 300 keys that are read twice. */
interface Scenario {
  before?(isFaulty: boolean): Promise<unknown>;
  during?(isFaulty: boolean): Promise<unknown>;
  about?: { prefix: string } | { key: string };
  /** Notes that the healthy twin rightly gets. */
  allows?: FindingKind[];
}

const SCENARIOS: Record<FindingKind, Scenario> = {
  "low-hit-ratio": {
    during: (isFaulty) => each(isFaulty ? 300 : 30, (id) => [["GET", `page:${id}`], store(`page:${id}`, id)]),
    about: { prefix: "page:*" },
  },
  "never-written": {
    before: (isFaulty) => each(isFaulty ? 0 : 60, (id) => [store(`review:${id}`, id)]),
    during: () => each(60, (id) => [["GET", `review:${id}`]]),
    about: { prefix: "review:*" },
  },
  "unique-keys": {
    before: () => each(10, (id) => [store(`offer:${id}`, id)]),
    during: (isFaulty) =>
      each(60, (at) =>
        isFaulty
          ? missAndFill(`offer:${at % 10}:${1_790_000_000_000 + 7 * at}`, at)
          : [["GET", `offer:${at % 10}`]],
      ),
    about: { prefix: "offer:*:*" },
  },
  "long-ttl": {
    during: (isFaulty) => each(20, (id) => [["SET", `menu:${id}`, "v", isFaulty ? "EX" : "PX", 3_600_000]]),
    about: { prefix: "menu:*" },
  },
  "version-change": {
    before: () => each(60, (id) => [store(`v1:post:${id}`, id)]),
    during: (isFaulty) =>
      each(60, (id) => (isFaulty ? missAndFill(`v2:post:${mixed(id, 60)}`, id) : [["GET", `v1:post:${id}`]])),
    about: { prefix: "v2:post:*" },
  },
  "mass-delete": {
    async during(isFaulty) {
      await node.send(["DEL", ...ids(isFaulty ? 200 : 10).map((id) => `item:${id}`)]);
      await each(isFaulty ? 200 : 10, (id) => missAndFill(`item:${id}`, id));
    },
    about: { prefix: "item:*" },
  },
  "uncached-null": {
    before: () => each(10, (id) => [store(`coupon:${id}`, id, "N;")]),
    during: (isFaulty) =>
      each(60, (at) =>
        isFaulty
          ? [["GET", `coupon:${at % 10}`], store(`coupon:${at % 10}`, at, "N;")]
          : [["GET", `coupon:${at % 10}`]],
      ),
    about: { prefix: "coupon:*" },
  },
  "scan-pollution": {
    before: (isFaulty) => limitMemory(isFaulty),
    async during() {
      await aSecondPasses();
      await node.withLink(async (job) => {
        for (const id of ids(400)) await job.pipeline(missAndFill(`archive:${id}`, id, "v".repeat(10_000)));
      });
      await readItems();
    },
    about: { prefix: "archive:*" },
    allows: ["low-hit-ratio"],
  },
  "eviction-policy": {
    async before(isFaulty) {
      await config("maxmemory-policy", isFaulty ? "allkeys-lru" : "volatile-lru");
    },
    during: () =>
      each(20, (id) => [
        ["LPUSH", "mail:outbox", id],
        ["RPOP", "mail:outbox"],
      ]),
    about: { prefix: "mail:outbox" },
  },
  "writes-refused": {
    async during(isFaulty) {
      await config("maxmemory-policy", isFaulty ? "noeviction" : "allkeys-lru");
      await config("maxmemory", isFaulty ? "1" : "64mb");
      await each(10, (id) => [store(`item:${id}`, id)]);
    },
  },
  "name-mismatch": {
    before: () => each(60, (id) => [store(`user:${id}`, id)]),
    during: (isFaulty) =>
      each(60, (id) =>
        isFaulty ? [["GET", `usre:${id}`], store(`user:${id}`, id)] : [["GET", `user:${id}`]],
      ),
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
      await node.send(["WAIT", 1, 20]);
      await each(isFaulty ? 40 : 200, (at) => [["GET", `rate:${at % 40}`]]);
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
    before: (isFaulty) => limitMemory(isFaulty),
    async during() {
      for (const at of ids(1200)) {
        const name = `photo:${mixed(at, 200)}`;
        if ((await node.send(["GET", name])) === null) await node.send(store(name, at, "v".repeat(20_000)));
      }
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

test.each(FINDING_KINDS)("%s is raised by its fault, and the healthy twin raises nothing", async (kind) => {
  const scenario = SCENARIOS[kind];
  const faulty = await analyse(scenario, true);
  const finding = faulty.findings.find((other) => other.kind === kind);
  expect(faulty.findings.map((other) => other.kind)).toContain(kind);
  if (scenario.about) expect(finding?.subjects[0]?.about).toMatchObject(scenario.about);
  expect(JSON.stringify(faulty)).not.toContain(CARD);
  expect(
    (await analyse(scenario, false)).findings.filter(({ kind }) => !scenario.allows?.includes(kind)),
  ).toEqual([]);
});

test("a misspelt name is one finding, which names the right spelling", async () => {
  const { findings } = await analyse(SCENARIOS["name-mismatch"], true);
  expect(findings).toMatchObject([{ subjects: [{ detail: expect.stringContaining("written as user:*") }] }]);
});
