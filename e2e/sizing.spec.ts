import { gzipSync } from "node:zlib";
import { expect } from "@playwright/test";
import { seededRandom, skewedRank } from "@/lib/random";
import { expectAccessible, test } from "./support/fixtures";

const file = (name: string, content: string | Buffer) => ({
  name,
  mimeType: "application/octet-stream",
  buffer: Buffer.from(content),
});

test("a live recording shows where you are, and a trace can take its place", async ({
  startRedis,
  startHotset,
  page,
}) => {
  const redis = await startRedis("single", { config: ["maxmemory 4mb", "maxmemory-policy allkeys-lru"] });
  const hotset = await startHotset([redis.url]);
  const { job } = await hotset.api.call<{ job: string }>("traffic.record", { mode: "passive", seconds: 120 });
  const random = seededRandom(1);
  for (let read = 0; read < 2000; read++) {
    const key = `page:${skewedRank(random, 500, 0.5)}`;
    if ((await redis.run("GET", key)) === null) await redis.run("SET", key, "x".repeat(12_000));
  }
  await hotset.api.call("jobs.stop", { id: job });

  await page.goto(hotset.pageUrl("/insights?tab=sizing"));
  await expect(page.getByText("More memory would help")).toBeVisible();
  const curve = page.getByRole("region", { name: "Hit ratio by memory" });
  await expect(curve).toContainText(
    /Twice the memory, 8 MB, would raise the hit ratio from \d+% to about \d+%/,
  );
  await expect(curve).toContainText(/At 8 MB, about \d+%\+\d+\.\d points/);
  await expect(curve.getByText("You are here")).toBeVisible();
  await expect(page.getByRole("region", { name: "Kinds of read" })).toContainText("First-time reads");
  await page.getByRole("slider", { name: "Memory" }).press("ArrowLeft");
  await expect(curve).toContainText("At 7 MB");
  await curve.getByRole("button", { name: /^Half/ }).click();
  await expect(curve).toContainText("At 2 MB");
  await expectAccessible(page);

  const input = page.getByLabel("Trace file");
  await input.setInputFiles(file("bad.csv", `time,key\n1,a\n2\n${"3,b\n".repeat(2e6)}`));
  await expect(page.getByRole("alert").filter({ hasText: "Line 3 has 1 column, not 2." })).toBeVisible();
  await input.setInputFiles(file("few.txt", "a\nb\na\n"));
  await expect(page.getByText("Too little traffic to say")).toBeVisible();

  // Ten rounds over 1,000 keys: nothing hits until all of them fit, and then all but the first round.
  const loop = Array.from({ length: 10_000 }, (_, at) => `item:${at % 1000}\r\n`).join("");
  await input.setInputFiles(file("loop.txt.gz", gzipSync(loop)));
  await expect(page.getByText(/^At 1.02K keys, about 90%/)).toBeVisible();
  await page.getByRole("slider", { name: "Keys held" }).press("Home");
  await expect(page.getByText("At 1 key, about 0%")).toBeVisible();
  await page.getByRole("button", { name: "Close trace" }).click();
  await expect(curve).toBeVisible();
});

test("without MONITOR, probes draw the curve and say what they cost", async ({
  startRedis,
  startHotset,
  page,
}) => {
  const redis = await startRedis("single", { config: ["maxmemory 64mb", "maxmemory-policy allkeys-lru"] });
  for (let id = 0; id < 600; id++) await redis.run("SET", `page:${id}`, "text");
  const hotset = await startHotset([redis.url]);
  await page.goto(hotset.pageUrl("/insights?tab=sizing"));
  await page.getByRole("button", { name: "Without MONITOR" }).click();
  await page.getByRole("radio", { name: "10 min" }).click();
  await page.getByRole("button", { name: "Analyse", exact: true }).click();
  const stop = page.getByRole("button", { name: /^Stop/ });
  await expect(stop).toBeVisible();
  for (let id = 0; id < 600; id++) await redis.run("GET", `page:${id}`);
  await stop.click();

  const curve = page.getByRole("region", { name: "Hit ratio by memory" });
  await expect(curve).toContainText("You could halve this server, to 32 MB, and lose no hits.");
  await expect(curve).toContainText(
    /without MONITOR\. Other monitoring will count the probes as [\d,]+ look-ups/,
  );
  await expect(page.getByRole("region", { name: "What the memory holds" })).toContainText("page:*");
  await expectAccessible(page);
});

test("the demo's switches change the shop's server, and keep their state", async ({ startHotset, page }) => {
  const hotset = await startHotset();
  await page.goto(hotset.pageUrl());
  const memory = page.getByRole("region", { name: "Memory used" });
  await expect(memory).toContainText("of 12 MB");
  await page.getByRole("button", { name: "Fix the shop" }).click();
  await page.getByRole("switch", { name: /more memory/ }).click();
  await expect(memory).toContainText("of 64 MB");
  await expectAccessible(page);

  await page.reload();
  await page.getByRole("button", { name: "Fix the shop" }).click();
  await expect(page.getByRole("switch", { checked: true })).toHaveCount(1);
  await page.getByRole("button", { name: "Fix all" }).click();
  await expect(page.getByRole("switch", { checked: true })).toHaveCount(7);
  await page.getByRole("button", { name: "Break all" }).click();
  await expect(memory).toContainText("of 12 MB");
});
