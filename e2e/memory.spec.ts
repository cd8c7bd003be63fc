import { expect } from "@playwright/test";
import { expectAccessible, test } from "./support/fixtures";

const DEBUG = { config: ["enable-debug-command yes"] };

test("a sample states its error, every key is exact, and all of it links to the keys", async ({
  page,
  startRedis,
  startHotset,
}) => {
  const redis = await startRedis("single", DEBUG);
  await redis.onEach("DEBUG", "POPULATE", 60_000, "user", 100);
  await redis.run("SET", "<img src=x>:7", "x".repeat(3_000_000), "EX", 7200);
  await redis.run("HSET", "settings", "theme", "dark");
  const hotset = await startHotset([redis.url]);
  await page.goto(hotset.pageUrl());
  await page.getByRole("navigation", { name: "Pages" }).getByRole("link", { name: "Insights" }).click();
  await page.getByRole("navigation", { name: "Insights" }).getByRole("link", { name: "Memory" }).click();

  const region = (name: string) => page.getByRole("region", { name, exact: true });
  await expect(region("Coverage")).toContainText("Sampled50,000 of 60,002 keys");
  await expect(region("Memory in keys")).toContainText(/MB to .* MB, 95% sure/);
  await expect(page.getByRole("row", { name: /^user:\*/ })).toContainText(/±\d+%/);

  await page.getByRole("button", { name: "Measure every key" }).click();
  await expect(region("Coverage")).toContainText("Exact60,002 keys");
  await page.reload();
  await expect(region("Coverage")).toContainText("Exact");
  await expect(region("Biggest keys").getByRole("link").first()).toHaveText("<img src=x>:7");
  await expect(region("Biggest keys").getByRole("link").first()).toHaveAttribute("href", /keys\?key=%3Cimg/);
  await expect(region("Types").getByRole("link", { name: "hash" })).toHaveAttribute(
    "href",
    /keys\?type=hash$/,
  );
  await expect(page.getByRole("row", { name: "1–24 hours" }).getByRole("link")).toHaveText("<img src=*:*");
  await expect(region("By key family").locator("svg a", { hasText: "user:*" })).toHaveAttribute(
    "href",
    /keys\?q=user%3A\*$/,
  );
  await expectAccessible(page);

  await region("By key family").locator("svg a", { hasText: "src=*:*" }).click();
  await expect(page).toHaveURL(/\/keys\?/);
  await expect(page.getByRole("row", { name: "<img src=x>:7" })).toBeVisible();
  await page.goBack();
  await expect(region("Coverage")).toContainText("Exact");
});

test("production waits to be asked, and a stopped analysis is marked partial", async ({
  page,
  startRedis,
  startHotset,
}) => {
  const redis = await startRedis("single", DEBUG);
  await redis.onEach("DEBUG", "POPULATE", 400_000);
  const hotset = await startHotset();
  const { id } = await hotset.api.call<{ id: string }>("connections.add", {
    target: redis.url,
    environment: "production",
  });
  await page.goto(`${hotset.url}/${id}/insights?tab=memory`);
  await expect(page.getByText("See where the memory goes")).toBeVisible();

  await page.getByRole("button", { name: "Measure every key" }).click();
  await expect(page.getByRole("region", { name: "Coverage" })).toContainText("Partial");
  await page.getByRole("button", { name: "Stop" }).click();
  await expect(page.getByText(/Partial result: [\d,]+ of 400,000 keys measured/)).toBeVisible();
});

test("it explains an empty database, hidden keys and a missing command", async ({
  page,
  startRedis,
  startHotset,
}) => {
  const redis = await startRedis();
  await redis.onEach("ACL", "SETUSER", "app", "on", ">pw", "+@all", "~app:*");
  await redis.onEach("ACL", "SETUSER", "blind", "on", ">pw", "+@all", "~*", "-memory");
  const hotset = await startHotset(["app", "blind"].map((user) => `redis://${user}:pw@${redis.address}`));
  await page.goto(hotset.pageUrl("/insights?tab=memory"));
  await expect(page.getByText("This database is empty")).toBeVisible();

  for (const key of ["app:1", "other:1"]) await redis.run("SET", key, "x");
  await page.getByRole("button", { name: "Analyse again" }).click();
  await expect(page.getByText("1 key left out")).toBeVisible();

  const [, blind] = await hotset.api.call<{ id: string }[]>("connections.list");
  await page.goto(`${hotset.url}/${blind?.id}/insights?tab=memory`);
  await expect(page.getByText("This Redis user may not run MEMORY USAGE")).toBeVisible();
});
