import { expect, type Page } from "@playwright/test";
import { asArray, asBuffer } from "@/server/redis/reply";
import { expectAccessible, test } from "./support/fixtures";

const region = (page: Page, name: string) => page.getByRole("region", { name, exact: true });
const button = (page: Page, name: string) => page.getByRole("button", { name, exact: true });

test("the live order follows the keys and the policy", async ({ page, startRedis, startHotset }) => {
  const redis = await startRedis("single", { config: ["maxmemory 100mb", "maxmemory-policy allkeys-lru"] });
  await redis.run("SET", "fresh", "x".repeat(500));
  const payload = asBuffer(await redis.run("DUMP", "fresh"));
  for (let at = 1; at <= 40; at++)
    await redis.run("RESTORE", `user:${at}`, 0, payload, "IDLETIME", 3600 * at);
  await redis.run("RESTORE", "<img src=x>", 0, payload, "IDLETIME", 900_000);
  await page.goto((await startHotset([redis.url])).pageUrl());
  await page.getByRole("navigation", { name: "Pages" }).getByRole("link", { name: "LRU" }).click();

  const next = region(page, "Next to be evicted").getByRole("link").first();
  await expect(next).toHaveText("<img src=x>");
  await expect(region(page, "Coverage")).toContainText("Every key42 keys");
  await expect(region(page, "Hot to cold").getByRole("row", { name: /^user:\*/ })).toContainText("40");
  await expect(region(page, "Idle time")).toContainText("18over 1d");
  await expectAccessible(page);

  await redis.run("GET", "<img src=x>");
  await expect(next).toHaveText("user:40");
  await redis.onEach("CONFIG", "SET", "maxmemory-policy", "noeviction");
  await button(page, "Sample again").click();
  await expect(page.getByText("Redis evicts nothing.")).toBeVisible();
  await expect(region(page, "Least used")).toBeVisible();
});

test("an app's cache is found, decoded, followed and checked", async ({ page, startRedis, startHotset }) => {
  const redis = await startRedis();
  await redis.run("RPUSH", "artist:recent:keys:1", "7", "8", "9");
  await redis.run("HSET", "artist:recent:cache:1", "7", 'a:1:{s:4:"name";s:3:"Low";}', "8", "0", "9", "x");
  await page.goto(`${(await startHotset([redis.url])).pageUrl()}/lru?tab=caches`);
  await button(page, "Find caches").click();
  await button(page, "artist:recent:keys:1").click();
  await expect(page.getByText("No duplicates or orphans")).toBeVisible();
  await page.getByRole("row", { name: /"name": "Low"/ }).click();
  await expect(page.getByRole("radio", { name: "Decoded" })).toBeChecked();

  await redis.run("LPUSH", "artist:recent:keys:1", "9", "lost");
  await redis.run("HSET", "artist:recent:cache:1", "stray", "v");
  await page.reload();
  await expect(page.getByRole("row").nth(1)).toContainText("lostno value");
  await expect(page.getByRole("row").nth(5)).toContainText("9duplicate");
  await expect(page.getByRole("row").nth(6)).toContainText("straynot in order");
  await redis.run("LPOP", "artist:recent:keys:1");
  await expect(page.getByRole("row").nth(1)).not.toContainText("lost");
  await expectAccessible(page);

  await button(page, "Pick two keys").click();
  await page.getByLabel("Hash of values").fill("artist:recent:keys:1");
  await page.getByLabel("List or sorted set").fill("nothing");
  await button(page, "Watch").click();
  await expect(page.getByText("is a list, where a hash is needed")).toBeVisible();
});

test("the lab runs typed operations, workloads and searches, and cleans up", async ({
  page,
  startRedis,
  startHotset,
}) => {
  const redis = await startRedis();
  const keyCount = async () => asArray((await redis.onEach("KEYS", "*"))[0]).length;
  await page.goto(`${(await startHotset([redis.url])).pageUrl()}/lru?tab=lab&capacity=3`);
  const allShow = (keys: string) =>
    expect(page.getByRole("img", { name: `Newest first: ${keys}`, exact: true })).toHaveCount(4);
  const type = async (line: string) => {
    await page.getByRole("textbox", { name: "Operation" }).fill(line);
    await page.keyboard.press("Enter");
  };
  await allShow("a, c, b");
  await expect(region(page, "Last operation")).toContainText("get ahiton the oldest key");
  await expect(region(page, "Array")).toContainText("6steps, counted");
  await expect(region(page, "Redis list + hash")).toContainText("LREM …keys 1 a→ 1");
  await type('put "x y" 0');
  await expect(region(page, "Last operation")).toHaveText("put x yevictsb");
  await type("fetch a");
  await expect(page.getByText("Type get KEY")).toBeVisible();
  await expect(region(page, "Steps for one hit, as the cache grows")).toContainText("2,000");
  await expectAccessible(page);

  await page.getByRole("radio", { name: "Loop" }).click();
  await button(page, "Empty the caches").click();
  await allShow("nothing");
  await button(page, "Step").click();
  await expect(region(page, "Last operation")).toHaveText("get amiss");
  await page.getByLabel("Speed").selectOption("20");
  await button(page, "Play").click();
  await expect(region(page, "Hit ratio")).toHaveText(/^0% hits in \d\d+ gets/);
  await button(page, "Pause").click();

  await page.getByRole("radio", { name: "Recent searches" }).click();
  const recent = page.getByRole("list", { name: "Recent searches" }).getByRole("listitem");
  await button(page, "jazz").click();
  await expect(recent).toHaveText(["jazz"]);
  await button(page, "soul").click();
  await expect(recent).toHaveText(["soul", "jazz"]);
  await button(page, "jazz").click();
  await expect(recent).toHaveText(["jazz", "soul"]);
  await page.getByRole("radio", { name: "User 2" }).click();
  await allShow("nothing");
  expect(await keyCount()).toBe(0);

  await page.getByRole("radio", { name: "Workloads" }).click();
  await page.getByLabel("Server", { exact: true }).selectOption("connection");
  await button(page, "Run it there").click();
  await expect.poll(keyCount).toBe(5);
  await page.reload();
  await expect.poll(keyCount).toBe(0);
});
