import { expect, test } from "vitest";
import type { Report } from "@/lib/schemas/traffic";
import { asText } from "@/server/redis/reply";
import type { ApiClient } from "@/server/testing/api-client";
import { startApp, startRedis } from "@/server/testing/fixtures";
import { MAX_FAMILIES } from "./family-metrics";

const LABEL = String.raw`\w+="(?:[^"\\\n]|\\["\\n])*"`;
const SAMPLE = new RegExp(String.raw`^(\w+)\{(${LABEL}(?:,${LABEL})*)\} (\d[\d.e+-]*)$`);

/** Reads a scrape as strictly as Prometheus does. */
async function scrape(api: ApiClient) {
  const text = await (await api.fetch("/api/metrics")).text();
  const samples = text.split(/^(?=# HELP)/m).flatMap((block) => {
    const [help, type, ...lines] = block.split("\n");
    const name = /^# HELP (\w+) \S/.exec(help ?? "")?.[1];
    expect(type).toBe(`# TYPE ${name} ${name?.endsWith("_total") ? "counter" : "gauge"}`);
    expect(lines.pop()).toBe("");
    return lines.map((line) => {
      const [, lineName, labels = "", value] = SAMPLE.exec(line) ?? [];
      expect(lineName, line).toBe(name);
      return { name, labels, value: Number(value) };
    });
  });
  expect(new Set(samples.map(({ name, labels }) => name + labels)).size).toBe(samples.length);
  const series = (name: string) => samples.filter((sample) => sample.name === `hotset_${name}`);
  return { text, series, sum: (name: string) => series(name).reduce((sum, { value }) => sum + value, 0) };
}

test("gives each node's counters less Hotset's own, and shows a node that is down", async () => {
  const redis = await startRedis("cluster");
  const api = await startApp(redis.url);
  await redis.run("SET", "a", "1");
  await api.call("keys.read", { key: "a" });
  for (const key of ["a", "a", "a", "b", "c"]) await redis.run("GET", key);
  const figures = async (...names: string[]) => names.map((await scrape(api)).sum);
  await expect
    .poll(() => figures("hits_total", "misses_total", "keys", "node_up", "up"))
    .toEqual([3, 2, 1, 3, 1]);
  await redis.throwaway.servers[1]?.kill();
  await expect.poll(() => figures("node_up", "up")).toEqual([2, 1]);
});

test("scrapes send nothing to Redis", async () => {
  const redis = await startRedis();
  const api = await startApp(redis.url);
  await expect.poll(async () => (await scrape(api)).sum("up")).toBe(1);
  const commands = async () =>
    Number(/total_commands_processed:(\d+)/.exec(asText((await redis.onEach("INFO"))[0]))?.[1]);
  const before = await commands();
  await Promise.all(Array.from({ length: 200 }, () => api.fetch("/api/metrics")));
  // The sampler goes on meanwhile, at two commands a second.
  expect((await commands()) - before).toBeLessThan(100);
});

test("gives the latest analysis by prefix, escaped and bounded", async () => {
  const redis = await startRedis();
  const api = await startApp(redis.url);
  const { job } = await api.call<{ job: string }>("traffic.record", { mode: "exact", seconds: 60 });
  for (let id = 0; id < 5; id++) await redis.run("GET", `say "hi":${id}`);
  const live = () => api.call<{ result: Report | null }>("jobs.get", { id: job });
  await expect.poll(async () => (await live()).result?.misses).toBe(5);
  await api.call("jobs.stop", { id: job });
  const { result: report } = await api.jobEnd<Report>(job);
  await expect
    .poll(async () => (await scrape(api)).text)
    .toMatch(/^hotset_prefix_misses\{.*prefix="say \\"hi\\":\*"\} 5$/m);

  const [row] = report?.prefixes ?? [];
  if (!report || !row) throw new Error("The report has a prefix.");
  const { registry, reports } = api.services;
  const connection = registry.get(api.connection ?? "");
  // A scrape needs no facts.
  const save = (changes: Partial<Report>) =>
    reports.save(connection, {
      report: { ...report, id: crypto.randomUUID(), ...changes },
      facts: {} as never,
    });
  const prefixes = Array.from({ length: 200 }, (_, at) => ({ ...row, prefix: `a\\b\n${at}` }));
  await save({ prefixes });
  // An uploaded capture may be of any server.
  await save({ method: "capture" });
  const { series, sum } = await scrape(api);
  expect(series("prefix_misses")).toHaveLength(MAX_FAMILIES + 1);
  expect(series("prefix_misses")[0]?.labels).toContain(String.raw`prefix="a\\b\n0"`);
  expect(sum("prefix_misses")).toBe(1000);

  const app = { hits: 1, misses: 7, unknown: 0, refills: 2, absentFields: 0 };
  const twins = [
    { ...row, db: 0, app },
    { ...row, db: 1, app: undefined },
  ];
  await save({ prefixes: twins });
  const apart = await scrape(api);
  expect(apart.series("prefix_misses").map(({ value }) => value)).toEqual([5, 5]);
  expect(apart.series("prefix_cache_misses")).toMatchObject([
    { labels: expect.stringContaining('db="0"'), value: 7 },
  ]);
});

test("is behind the login", async () => {
  const api = await startApp(undefined, { password: "open sesame" });
  expect((await api.fetch("/api/metrics")).status).toBe(401);
  const response = await api.fetch("/api/metrics", { headers: { authorization: "Bearer open sesame" } });
  expect([response.status, response.headers.get("content-type")]).toEqual([
    200,
    "text/plain; version=0.0.4; charset=utf-8",
  ]);
});
