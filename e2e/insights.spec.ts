import { readFile } from "node:fs/promises";
import { expect, type Page } from "@playwright/test";
import type { TestRedis } from "@/server/testing/redis";
import { expectAccessible, test } from "./support/fixtures";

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

  await expect(region(page, "Hit ratio")).toContainText("0.0%Inferred");
  await expect(region(page, "By Redis's counters")).toContainText("differs by 0.0 points");
  await expect(page.getByText("This report is partial.")).toBeVisible();
  await expect(page.getByRole("row", { name: /perfs/ })).toContainText("600Never written");
  await expect(page.getByText("Memory is not the limit")).toBeVisible();
  await button(page, /nothing writes them/).click();
  const finding = region(page, "Keys are read, but nothing writes them");
  await expect(finding).toContainText(`did you mean ${NAME}:*:prefs?`);
  await expectAccessible(page);
  await finding.getByRole("link", { name: `${NAME}:*:perfs` }).click();
  await expect(page).toHaveURL(/\/keys\?q=.*perfs/);

  await page.getByRole("link", { name: "Overview" }).click();
  await region(page, "Top findings")
    .getByRole("link", { name: /nothing writes them/ })
    .click();
  await expect(finding).toBeVisible();

  await button(page, "Analyse with options").click();
  await page.getByRole("radio", { name: "Exact" }).click();
  await expect(page.getByRole("dialog")).toContainText("This changes notify-keyspace-events");
  await button(page, "Change and analyse").click();
  await browse(page, redis, "prefs");
  await expect(region(page, "Hit ratio")).toContainText("100.0%Exact");
  await expect(region(page, "Findings")).toContainText("Nothing to fix");

  for (const [kind, content] of [
    ["Markdown", `| \`${NAME}:*:prefs\` | 600 | 100.0% |`],
    ["JSON", '"version": 1'],
  ]) {
    await button(page, "More").click();
    const download = page.waitForEvent("download");
    await page.getByRole("menuitem", { name: `Download as ${kind}` }).click();
    expect(await readFile(await (await download).path(), "utf8")).toContain(content);
  }

  await page.setViewportSize({ width: 390, height: 844 });
  await button(page, "Compare").click();
  await expect(region(page, "Hit ratio")).toContainText("was 0.0% +100.0 points");
  await expect(region(page, "Findings")).toContainText("fixedKeys are read, but nothing writes them");
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);
  await expectAccessible(page);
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
  await expect(region(page, "Hit ratio")).toContainText("no reads");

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
  await expect(region(page, "Hit ratio")).toContainText("unknownInferred from a file");

  await page.getByRole("link", { name: "Sizing" }).click();
  await choose("Trace file", Array.from({ length: 900 }, (_, at) => `key${at % 90}`).join("\n"));
  await expect(page.getByText("One key a line · 900 reads")).toBeVisible();
});
