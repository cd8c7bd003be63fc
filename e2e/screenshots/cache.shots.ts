import { expect } from "@playwright/test";
import { test } from "../support/fixtures";
import { partsOf } from "./page-parts";

/** The longest recording takes two minutes, and a scan comes before it. */
const RECORDED = { timeout: 240_000 };

test("cache misses and memory", async ({ page, startHotset }) => {
  const hotset = await startHotset(["--demo"]);
  const { main, button, region, row, open, setHeight, shoot } = partsOf(page);
  async function analyse(length?: RegExp) {
    await open("Insights");
    if (length) {
      await button(/^Analyse with/).click();
      await page.getByRole("radio", { name: length }).click();
    }
    await button(/^Analyse$/).click();
    await expect(button(/^Stop/)).toBeVisible();
    await expect(button(/^Analyse$/)).toBeVisible(RECORDED);
  }

  await page.goto(hotset.pageUrl());
  await analyse();
  await setHeight(900);
  await button(/spell the name differently/).click();
  await expect(main).toContainText("user:*:prefs");
  await shoot("insights");

  await row("shipping:*").click();
  await shoot("key-families", region(/^Hits and misses by/));

  await setHeight(720);
  await analyse(/^2 min/);
  await open("Sizing");
  await expect(page.getByRole("slider")).toBeVisible();
  await expect(page.getByText(/You are here/i).first()).toBeVisible();
  await shoot("sizing");

  await setHeight(900);
  await open("Memory");
  await expect(region(/^Coverage/)).toContainText("Exact");
  await expect(main.locator("svg a", { hasText: "product:*" })).toBeVisible();
  await shoot("memory");

  await setHeight(720);
  await button(/^Fix the shop/).click();
  await button(/^Fix all/).click();
  await expect(page.getByRole("switch", { checked: false })).toHaveCount(0);
  await page.keyboard.press("Escape");
  await analyse();
  await button(/^Compare/).click();
  await expect(region(/^Findings/)).toContainText(/fixed/i);
  await shoot("compare");
});
