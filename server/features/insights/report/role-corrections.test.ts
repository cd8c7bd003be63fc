import { mkdir, readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { expect, test } from "vitest";
import type { Report } from "@/lib/schemas/traffic";
import { record } from "@/server/features/insights/recording/fixtures/workload";
import type { ApiClient } from "@/server/testing/api-client";
import { startApp, startRedis } from "@/server/testing/fixtures";

const FAMILY = { prefix: "hold:*", db: 0 };

async function start() {
  const redis = await startRedis();
  const api = await startApp(redis.url);
  const analyse = (client: ApiClient) =>
    record(client, "passive", () =>
      Promise.all(Array.from({ length: 300 }, (_, at) => redis.run("GET", `hold:${at % 50}`))),
    );
  return { redis, api, analyse, folder: join(api.dataDir, "reports", api.connection ?? "") };
}

const setRole = (api: ApiClient, { id }: Report, role: string | null, family = FAMILY) =>
  api.call<{ report: Report; isJudgedAgain: boolean }>("reports.setRole", { id, ...family, role });
const alarmsOf = ({ findings }: Report) =>
  findings.filter(({ severity }) => severity !== "low").map(({ kind }) => kind);

test("a corrected role changes the report at once, and holds for later ones, also after a restart", async () => {
  const { redis, api, analyse } = await start();
  const guessed = await analyse(api);
  expect(guessed).toMatchObject({ cache: { misses: 300 }, source: { name: "test", address: redis.address } });
  expect(alarmsOf(guessed)).toEqual(["never-written"]);

  const { report, isJudgedAgain } = await setRole(api, guessed, "check");
  expect(isJudgedAgain).toBe(true);
  expect(report).toMatchObject({
    misses: 300,
    cache: { misses: 0 },
    prefixes: [{ role: { name: "check", correctedFrom: "cache" } }],
  });
  expect(report.findings.map(({ kind }) => kind)).not.toContain("never-written");
  await api.close();

  const restarted = await startApp(redis.url, { dataDir: api.dataDir });
  expect(await restarted.call("reports.get", { id: report.id })).toEqual(report);
  expect(alarmsOf(await analyse(restarted))).toEqual([]);
  // The first report's facts are gone, so only its role changes back.
  expect(await setRole(restarted, report, null)).toMatchObject({
    isJudgedAgain: false,
    report: { prefixes: [{ role: { name: "cache", correctedFrom: null } }] },
  });
  expect(alarmsOf(await analyse(restarted))).toEqual(["never-written"]);
});

test("a stored file of corrections is read, and a damaged one is named and kept", async () => {
  const { api, analyse, folder } = await start();
  await mkdir(folder, { recursive: true });
  await writeFile(
    join(folder, "roles.json"),
    await readFile(new URL("fixtures/roles-v1.json", import.meta.url)),
  );
  expect((await analyse(api)).prefixes[0]?.role?.name).toBe("check");

  await writeFile(join(folder, "roles.json"), "{");
  const report = await analyse(api);
  expect(report.notes.join()).toMatch(/corrections of roles were left out.*roles\.json/);
  await expect(setRole(api, report, "data")).rejects.toThrow("roles.json");
  expect(await readFile(join(folder, "roles.json"), "utf8")).toBe("{");
  await expect(setRole(api, report, "data", { prefix: "hold:*", db: 3 })).rejects.toMatchObject({
    code: "not-found",
  });
});
