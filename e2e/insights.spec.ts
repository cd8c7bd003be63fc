import { readFile } from "node:fs/promises";
import { expect, type Page } from "@playwright/test";
import type { Report } from "@/lib/schemas/traffic";
import type { TestRedis } from "@/server/testing/redis";
import { expectAccessible, test } from "./support/fixtures";
import type { HotsetProcess } from "./support/hotset-process";

const HEALTHY = { config: ["maxmemory 64mb", "maxmemory-policy allkeys-lru"] };
const NAME = "<img src=x>";

const button = (page: Page, name: string | RegExp) => page.getByRole("button", { name, exact: true });
const region = (page: Page, name: string) => page.getByRole("region", { name, exact: true });

/** Reads 150 users, four times each, under the right name or a wrong one. */
async function browse(page: Page, redis: TestRedis, field: string): Promise<void> {
  await expect(page.getByRole("progressbar")).toBeVisible();
  await Promise.all(Array.from({ length: 600 }, (_, at) => redis.run("GET", `${NAME}:${at % 150}:${field}`)));
  await expect(page.getByText("600 commands recorded")).toBeVisible();
  await button(page, "Stop").click();
  await expect(button(page, "Compare")).toBeVisible();
}

test("analyse, follow a finding, fix it, compare and download", async ({ page, startRedis, startHotset }) => {
  const redis = await startRedis("single", HEALTHY);
  await Promise.all(
    Array.from({ length: 150 }, (_, id) => redis.run("SET", `${NAME}:${id}:prefs`, "v", "EX", 600 + 9 * id)),
  );
  const hotset = await startHotset([redis.url]);
  await page.goto(hotset.pageUrl());
  await page.getByRole("link", { name: "Analyse the cache" }).click();
  await button(page, "Analyse").click();
  await expect(page.getByRole("progressbar")).toBeVisible();
  await page.reload();
  await browse(page, redis, "perfs");

  await expect(region(page, "Cache hit ratio")).toContainText("0.0%Inferred");
  await expect(region(page, "Server hit ratio")).toContainText("differs by 0.0 points");
  await expect(region(page, "Time lost to misses")).toContainText("unknown600 misses");
  await expect(page.getByText("This report is partial.")).toBeVisible();
  await expect(page.getByRole("row", { name: /perfs/ })).toContainText("600Never written");
  await expect(page.getByText("Memory is not the limit")).toBeVisible();
  const finding = region(page, "Findings").getByRole("region");
  const title = (await finding.getAttribute("aria-label")) ?? "";
  const twins = finding.getByRole("list", { name: "Examples" }).getByRole("listitem").first();
  await expect(twins.getByRole("link")).toHaveText([/^<img src=x>:\d+:perfs$/, /^<img src=x>:\d+:prefs$/]);
  await expect(twins.locator("mark")).toHaveText([/er/, /re/]);
  await twins.getByRole("link").last().click();
  await expect(page).toHaveURL(/\/keys\?.*key=.*prefs/);
  await page.goBack();
  await expect(finding).toBeVisible();
  await expectAccessible(page);
  await finding.getByRole("link", { name: /\*:perfs$/ }).click();
  await expect(page).toHaveURL(/\/keys\?q=.*perfs/);

  await page.getByRole("link", { name: "Overview" }).click();
  await region(page, "Top findings").getByRole("link", { name: title }).click();
  await expect(finding).toBeVisible();

  await button(page, "Analyse with options").click();
  await page.getByRole("radio", { name: "Exact" }).click();
  await expect(page.getByRole("dialog")).toContainText("This changes notify-keyspace-events");
  await button(page, "Change and analyse").click();
  await browse(page, redis, "prefs");
  await expect(region(page, "Cache hit ratio")).toContainText("100.0%Exact");
  await expect(region(page, "Findings")).toContainText("Nothing to fix");

  for (const [kind, content] of [
    ["Markdown", "*:prefs` | 600 | 100.0% |"],
    ["JSON", '"version": 1'],
  ]) {
    await button(page, "More").click();
    const download = page.waitForEvent("download");
    await page.getByRole("menuitem", { name: `Download as ${kind}` }).click();
    expect(await readFile(await (await download).path(), "utf8")).toContain(content);
  }

  await page.setViewportSize({ width: 390, height: 844 });
  await button(page, "Compare").click();
  await expect(region(page, "Cache hit ratio")).toContainText("was 0.0% +100.0 points");
  await expect(region(page, "Findings")).toContainText(`fixed${title}`);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);
  await expectAccessible(page);
});

/** A cache that hits 870 times in 900, beside a deny list that misses 900 times. */
async function recordHealthyApp(hotset: HotsetProcess, redis: TestRedis): Promise<Report> {
  const { api } = hotset;
  const { job } = await api.call<{ job: string }>("traffic.record", { mode: "passive", seconds: 60 });
  for (let id = 0; id < 30; id++) {
    await redis.run("GET", `product:${id}`);
    await redis.run("SET", `product:${id}`, `product ${id}`, "EX", 600 + 20 * id);
  }
  await Promise.all(Array.from({ length: 870 }, (_, at) => redis.run("GET", `product:${at % 30}`)));
  await Promise.all(Array.from({ length: 900 }, (_, at) => redis.run("EXISTS", `revoked:${at % 300}`)));
  const live = () => api.call<{ result: Report | null }>("jobs.get", { id: job });
  await expect.poll(async () => (await live()).result?.commands).toBe(1830);
  await api.call("jobs.stop", { id: job });
  const { result } = await api.jobEnd<Report>(job);
  if (!result) throw new Error("A stopped recording has a report.");
  return result;
}

test("a deny list is left alone, until the user calls it a cache", async ({
  page,
  startRedis,
  startHotset,
}) => {
  const redis = await startRedis("single", HEALTHY);
  const first = await startHotset([redis.url]);
  await recordHealthyApp(first, redis);
  await page.goto(first.pageUrl("/insights"));
  const ratio = region(page, "Cache hit ratio");
  const denyList = (table: string) =>
    page.getByRole("grid", { name: table, exact: true }).getByRole("row", { name: /revoked/ });
  async function correct(to: string | RegExp) {
    await page.getByRole("row", { name: /revoked/ }).click();
    await page
      .getByRole("region", { name: /^Chosen/ })
      .filter({ hasText: "revoked:*" })
      .getByRole("button", { name: /^Role/ })
      .click();
    await page.getByRole("menuitem", { name: to }).click();
  }
  await expect(ratio).toContainText("96.7%");
  await expect(region(page, "Server hit ratio")).toContainText("48.3%");
  await expect(page.getByText("also counts 900 reads of existence checks")).toBeVisible();
  await expect(region(page, "Findings")).toContainText("Nothing to fix");
  await expect(denyList("Other key families")).toContainText("Existence check");
  await expectAccessible(page);

  await correct("Cache");
  await expect(denyList("Key families")).toContainText("Corrected");
  await expect(ratio).toContainText("48.3%");
  await expect(region(page, "Findings")).toContainText("to fix");
  await expect(region(page, "Findings")).not.toContainText("Nothing to fix");

  // After a restart the correction is still there, but the facts to judge the report again are not.
  await page.goto("about:blank");
  await first.stop();
  await page.goto((await startHotset([redis.url])).pageUrl("/insights"));
  await expect(denyList("Key families")).toContainText("Corrected");
  await correct(/Hotset's guess/);
  await expect(denyList("Other key families")).toContainText("Existence check");
  await expect(page.getByRole("main").getByText(/follow it at the next analysis/)).toBeVisible();
});

test("a report has its own address, and names its server", async ({ page, startRedis, startHotset }) => {
  const redis = await startRedis("single", HEALTHY);
  const hotset = await startHotset([redis.url]);
  const older = await recordHealthyApp(hotset, redis);
  const ratio = region(page, "Cache hit ratio");
  await page.goto(hotset.pageUrl("/insights"));
  await expect(page).toHaveURL(new RegExp(`report=${older.id}`));
  await expect(page.getByRole("main")).toContainText(redis.address);
  const link = page.url();

  await button(page, "Analyse").click();
  await expect(page.getByRole("progressbar")).toBeVisible();
  await page.goBack();
  await expect(ratio).toContainText("96.7%");
  await button(page, "Show the running analysis").click();
  await button(page, "Stop").click();
  await expect(page).toHaveURL(new RegExp(`report=(?!${older.id})`));
  await expect(ratio).toContainText("no reads");

  await page.goto(link);
  await expect(ratio).toContainText("96.7%");
  await page.getByRole("link", { name: "Sizing" }).click();
  await expect(page).toHaveURL(new RegExp(`tab=sizing&report=${older.id}`));

  for (const id of [crypto.randomUUID(), "cut-short"]) {
    await page.goto(hotset.pageUrl(`/insights?report=${id}`));
    await expect(page.getByText("This report is not here")).toBeVisible();
  }
  await button(page, "Show the newest report").click();
  await expect(ratio).toContainText("no reads");
});

test("an idle server gets no verdict, and files are analysed or refused", async ({
  page,
  startRedis,
  startHotset,
}) => {
  const hotset = await startHotset([(await startRedis("single", HEALTHY)).url, "--read-only"]);
  await hotset.api.job("traffic.record", { mode: "passive", seconds: 0.05 });
  await page.goto(hotset.pageUrl("/insights"));
  await expect(page.getByText("Too little traffic for a verdict.")).toBeVisible();
  await expect(region(page, "Cache hit ratio")).toContainText("no reads");

  await button(page, "Analyse with options").click();
  await page.getByRole("radio", { name: "Exact" }).click();
  await expect(button(page, "Change and analyse")).toBeDisabled();
  await button(page, "Cancel").click();

  const choose = (label: string, text: string) =>
    page
      .getByLabel(label)
      .setInputFiles({ name: "peak.txt", mimeType: "text/plain", buffer: Buffer.from(text) });
  await choose("Capture file", "id,name");
  await expect(page.getByText(/not the output of redis-cli monitor. Line 1/)).toBeVisible();
  await choose("Capture file", '1700000000.000001 [0 10.0.0.5:5000] "GET" "user:1"');
  await expect(region(page, "Cache hit ratio")).toContainText("Inferred from a file");

  await page.getByRole("link", { name: "Sizing" }).click();
  await choose("Trace file", Array.from({ length: 900 }, (_, at) => `key${at % 90}`).join("\n"));
  await expect(page.getByText("One key a line · 900 reads")).toBeVisible();
});
