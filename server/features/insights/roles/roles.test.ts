import { createHash } from "node:crypto";
import { readFile } from "node:fs/promises";
import { expect, test } from "vitest";
import { analyseCapture } from "@/server/features/insights/recording/capture";

/** What real libraries sent for one piece of work, with long values cut. A script's commands begin with ">". */
const COMMANDS: Record<string, string[]> = JSON.parse(
  await readFile(new URL("fixtures/library-commands.json", import.meta.url), "utf8"),
);

/** The same work for 40 ids, on a server that starts empty. */
async function analyse(library: string, rename: (line: string) => string = (line) => line) {
  const withId = (line: string, id: number) =>
    line
      .replace(/(?<=(?:emails|order|product):)\d+|(?<=10\.0\.0\.)\d+/g, `${id}`)
      .replace(
        /(?<=sess:)\S+|(?<=cache:)[\da-f]{40}|(?<=meta-)\S+/g,
        createHash("sha1").update(`${id}`).digest("hex"),
      );
  const lines = Array.from({ length: 40 }, (_, id) =>
    (COMMANDS[library] ?? []).map((line) => rename(withId(line, id + 100))),
  ).flat();
  const capture = ["FLUSHALL", ...lines].map((line, at) => {
    const words = line
      .replace("> ", "")
      .split(" ")
      .map((word) => `"${word}"`);
    return `${(1_790_000_000 + at / 500).toFixed(6)} [0 ${line.startsWith(">") ? "lua" : "10.0.0.5:5000"}] ${words.join(" ")}`;
  });
  const { prefixes } = (await analyseCapture([Buffer.from(capture.join("\n"))], "")).report;
  return { prefixes, roles: [...new Set(prefixes.map(({ role }) => role?.name))].sort() };
}

test.each([
  ["bullmq", ["queue"], "BullMQ"],
  ["celery", ["queue"], "Celery"],
  ["connect-redis", ["session"], "connect-redis"],
  ["rate-limiter-flexible", ["counter"], "rate-limiter-flexible"],
  ["laravel limiter", ["counter"], "Laravel"],
  ["laravel lock", ["lock"], "Laravel"],
  ["django-redis get_or_set", ["cache"], "Django"],
  ["bentocache", ["cache"], "BentoCache"],
])("the keys of %s are %j, and are known as %s's", async (name, roles, library) => {
  const found = await analyse(name);
  expect(found.roles).toEqual(roles);
  expect(found.prefixes[0]?.role?.library).toBe(library);
});

test.each([
  ["bullmq", /bull:/g, ["queue"]],
  ["redlock", /locks:/g, ["lock"]],
  ["rate-limiter-flexible", /rlflx:/g, ["counter"]],
  ["connect-redis", /sess:/g, ["session"]],
])("%s is known by its commands under any prefix", async (name, prefix, roles) => {
  expect((await analyse(name, (line) => line.replace(prefix, "acme:"))).roles).toEqual(roles);
});

test("none of Sidekiq's keys is taken for a cache", async () => {
  const { prefixes, roles } = await analyse("sidekiq");
  expect(prefixes.find(({ prefix }) => prefix === "queue:default")?.role?.name).toBe("queue");
  expect(roles).not.toContain("cache");
});

test.each([
  ["django-redis get_or_set", { hits: 80, misses: 40 }, { hits: 40, misses: 40 }],
  ["bentocache", { hits: 0, misses: 80 }, { hits: 0, misses: 40 }],
])("a miss of %s is one miss to the app, though Redis counts more reads", async (name, inRedis, inApp) => {
  expect((await analyse(name)).prefixes).toMatchObject([{ ...inRedis, app: inApp }]);
});
