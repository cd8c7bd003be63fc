import { expect } from "@playwright/test";
import { seededRandom, skewedRank } from "@/lib/random";
import { expectAccessible, test } from "./support/fixtures";

test("a recording answers for other TTLs and policies, and offers a longer one", async ({
  startRedis,
  startHotset,
  page,
}) => {
  const redis = await startRedis();
  const hotset = await startHotset([redis.url]);
  const { job } = await hotset.api.call<{ job: string }>("traffic.record", { seconds: 120 });
  const random = seededRandom(1);
  for (let read = 0; read < 600; read++) {
    const key = `page:${skewedRank(random, 50_000, 0.8)}`;
    if ((await redis.run("GET", key)) === null) await redis.run("SET", key, "x".repeat(300), "PX", 50);
  }
  await hotset.api.call("jobs.stop", { id: job });
  await hotset.api.jobEnd(job);

  await page.goto(hotset.pageUrl("/insights?tab=sizing"));
  const ttls = page.getByRole("region", { name: "Hit ratio by TTL" });
  await expect(ttls.getByRole("row", { name: /^50ms \(now\)/ })).toContainText("Observed");
  await expect(page.getByRole("region", { name: "Hit ratio by eviction policy" })).toContainText(
    "Nothing was evicted",
  );
  await ttls.getByRole("button", { name: "1h", exact: true }).click();
  await expect(ttls).toContainText(/At 1h, \d+ to \d+% of reads would hit/);
  await expectAccessible(page);

  await ttls.getByRole("button", { name: /^Record for/ }).click();
  await page.getByRole("button", { name: /^Stop/ }).click();
  await expect(page.getByRole("button", { name: "Analyse", exact: true })).toBeVisible();
});
