import { mkdir, readdir, readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { expect, test } from "vitest";
import { compareFamilies, compareFindings } from "@/lib/insights/compare";
import { toJson, toMarkdown } from "@/lib/insights/export";
import { MAX_REPORTS, type Report, reportSchema } from "@/lib/schemas/traffic";
import { startApp, startRedis } from "@/server/testing/fixtures";

const SAMPLE = await readFile(new URL("fixtures/report-v1.json", import.meta.url), "utf8");
const sample = reportSchema.parse(JSON.parse(SAMPLE).data);

interface List {
  reports: { id: string }[];
  problems: string[];
}

test("reports outlast a restart, up to their limit, and a damaged one is named and kept", async () => {
  const redis = await startRedis();
  const first = await startApp(redis.url);
  const folder = join(first.dataDir, "reports", first.connection ?? "");
  await mkdir(folder, { recursive: true });
  const damaged = `1000000000000-${crypto.randomUUID()}.json`;
  await writeFile(join(folder, damaged), "{");
  await writeFile(join(folder, `1000000000001-${sample.id}.json`), SAMPLE);
  const recorded = await first.job<Report>("traffic.record", { seconds: 0.05 });
  await first.close();

  const api = await startApp(redis.url, { dataDir: first.dataDir });
  expect(await api.call("reports.list")).toMatchObject({
    reports: [{ id: recorded?.id }, { id: sample.id }],
    problems: [expect.stringContaining(damaged)],
  });
  expect(await api.call("reports.get", { id: recorded?.id })).toEqual(recorded);
  expect(JSON.parse(toJson(await api.call("reports.get", { id: sample.id })))).toEqual(JSON.parse(SAMPLE));

  const body = '1700000000.000001 [0 10.0.0.5:5000] "GET" "a"';
  for (let count = 1; count < MAX_REPORTS; count++)
    await api.fetch(`/api/traffic/capture?connection=${api.connection}`, { method: "POST", body });
  expect((await api.call<List>("reports.list")).reports.at(-1)?.id).toBe(recorded?.id);
  await expect(api.call("reports.get", { id: sample.id })).rejects.toMatchObject({ code: "not-found" });
  await api.call("reports.delete", { id: recorded?.id });
  expect((await api.call<List>("reports.list")).reports).toHaveLength(MAX_REPORTS - 1);
  expect(await readdir(folder)).toContain(damaged);
});

test("a report that cannot be saved is still given, with the reason", async () => {
  const api = await startApp((await startRedis()).url);
  await writeFile(join(api.dataDir, "reports"), "");
  const report = await api.job<Report>("traffic.record", { seconds: 0.05 });
  expect(report?.notes.join()).toMatch(/not saved. Cannot save/);
  expect((await api.call<List>("reports.list")).problems).toEqual([expect.stringContaining("ENOTDIR")]);
  expect((await api.fetch("/api/metrics")).status).toBe(200);
});

test("a recording that outlasts its connection leaves no report behind", async () => {
  const api = await startApp();
  const { id } = await api.call<{ id: string }>("connections.add", { target: (await startRedis()).url });
  const { job } = await api.call<{ job: string }>("traffic.record", { connection: id, seconds: 60 });
  await api.call("connections.delete", { id });
  expect(await api.jobEnd(job)).toMatchObject({ state: "stopped" });
  expect((await readdir(api.dataDir, { recursive: true })).filter((path) => path.includes(id))).toEqual([]);
});

test("users' text stays text in Markdown", () => {
  const [row] = sample.prefixes;
  const [finding] = sample.findings;
  if (!row || !finding) expect.unreachable();
  const subjects = [{ about: { key: "`a``\n# b", db: 0 }, detail: "did you mean [x](http://y)<b>:*?" }];
  const prefixes = ["a|<img src=x>", "<b>&amp;"].map((prefix) => ({ ...row, prefix }));
  const markdown = toMarkdown({ ...sample, prefixes, findings: [{ ...finding, subjects }] });
  expect(markdown).toContain("- ``` `a``\\n# b ```: did you mean \\[x\\](http\\://y)\\<b\\>:\\*?\n");
  expect(markdown).toContain("\n| a\\|\\<img src=x\\> | ");
  expect(markdown).toContain("\n| `<b>&amp;` | ");
});

test("a finding counts as fixed only where the later report could have raised it", () => {
  const states = (after: Report) => new Set(compareFindings(sample, after).map(({ state }) => state));
  expect(states(sample)).toEqual(new Set(["remains"]));
  expect(states({ ...sample, findings: [] })).toEqual(new Set(["fixed"]));
  expect(states({ ...sample, findings: [], hits: 3, misses: 0 })).toEqual(new Set(["not judged"]));
  const [gone, ...prefixes] = sample.prefixes;
  expect(compareFamilies(sample, { ...sample, prefixes })[0]).toMatchObject({
    prefix: gone?.prefix,
    after: undefined,
  });
});
