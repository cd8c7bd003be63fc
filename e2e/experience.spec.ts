import { expect, type Page } from "@playwright/test";
import { loadRecorded, RECORDED } from "@/server/features/laravel/fixtures/recorded";
import { asBuffer } from "@/server/redis/reply";
import type { TestRedis } from "@/server/testing/redis";
import { expectAccessible, test } from "./support/fixtures";

/** Without a space, which the name of a client or a user may not hold. */
const MARKUP = "<img/src=x>";
/** A class that each heavy library's script names, and that its elements carry. */
const HEAVY = ["cm-content", "recharts-wrapper"];

/** They repeat the first ones, and would take most of axe's time. */
const LATER_ROWS = ":is(li, tr, [role=row]):nth-child(n+7)";
/** What another theme or width can break. */
const RULES_OF_LOOKS = [
  "color-contrast",
  "button-name",
  "link-name",
  "select-name",
  "scrollable-region-focusable",
];

const press = (page: Page, name: string) => page.getByRole("button", { name, exact: true }).first().click();

const SESSION = "S".repeat(40);

/** One thing of each kind that the Laravel page lists. */
async function addLaravelMarkup(redis: TestRedis) {
  const { prefix } = RECORDED[12];
  const toCache = (name: string, key: string, ...args: string[]) =>
    redis.database(1).send(Buffer.from(prefix + key), [name, prefix + key, ...args]);
  const serialized = (text: string) => `s:${text.length}:"${text}";`;
  const value = serialized(`${MARKUP}value`);
  await toCache("SET", `${MARKUP}entry`, value);
  await toCache("ZADD", `tag:${MARKUP}tag:entries`, "-1", `${"a".repeat(40)}:${MARKUP}member`);
  await toCache("SET", `${MARKUP}limiter:timer`, "1");
  await redis.run("SET", `${prefix}${MARKUP}lock`, MARKUP);
  await redis.run("SET", prefix + SESSION, serialized(`a:1:{${value}${value}}`));
  await redis.run("RPUSH", `laravel-database-queues:${MARKUP}queue`, `{"displayName":"${MARKUP}job"}`);
}

/** The views that show users' text, each with what brings it on screen. */
function viewsOfMarkup(page: Page, redis: TestRedis): Record<string, (() => Promise<unknown>) | null> {
  const openRow = (name: string, detail: string) => async () => {
    await page.getByRole("row", { name }).click();
    await expect(page.getByRole("main")).toContainText(detail);
  };
  return {
    Keys: async () => {
      await page.getByRole("row", { name: `${MARKUP}:hash` }).click();
      await expect(page.getByRole("region", { name: "Key", exact: true })).toContainText(`${MARKUP}value`);
    },
    Monitor: async () => {
      await page.getByRole("button", { name: "Start monitoring" }).press("Enter");
      await expect(page.getByRole("button", { name: "Stop" })).toBeFocused();
      await expect(page.getByText("No commands")).toBeVisible();
      await redis.run("HGET", `${MARKUP}:hash`, MARKUP);
    },
    "Pub/Sub": async () => {
      await page.getByLabel("Channel or pattern").fill(MARKUP);
      await press(page, "Subscribe");
      await expect.poll(() => redis.run("PUBLISH", MARKUP, `${MARKUP}message`)).toBe("1");
      await expect(page.getByText(`${MARKUP}message`)).toBeVisible();
    },
    "Insights › Cache": null,
    "Insights › Memory": null,
    "LRU › Live order": async () => {
      // The rows' links are one stop for Tab, and the arrows move among them.
      const table = page.getByRole("grid");
      await table.press("Tab");
      await page.keyboard.press("ArrowDown");
      await expect(table.getByRole("link").nth(1)).toBeFocused();
      await page.keyboard.press("Tab");
      await expect(table.locator(":focus")).toHaveCount(0);
    },
    "LRU › App caches": async () => {
      await press(page, "Find caches");
      await press(page, `${MARKUP}:keys`);
      await expect(page.getByRole("grid")).toContainText(`${MARKUP}value`);
    },
    Console: async () => {
      await expect(page.getByRole("button", { name: "Run", exact: true })).toBeVisible();
      await page.getByRole("textbox", { name: "Command" }).fill(`NOPE ${MARKUP}`);
      await page.keyboard.press("Enter");
      await expect(page.getByText(/unknown command.*<img/)).toBeVisible();
    },
    "Server › Slow log": null,
    "Server › Clients": null,
    "Server › Users": null,
    "Laravel › Cache": openRow(`${MARKUP}entry`, `${MARKUP}value`),
    "Laravel › Tags": openRow(`${MARKUP}tag`, `${MARKUP}member`),
    "Laravel › Rate limiters": null,
    "Laravel › Locks": null,
    "Laravel › Sessions": openRow(SESSION.slice(0, 12), `${MARKUP}value`),
    "Laravel › Queues": openRow(`${MARKUP}queue`, `${MARKUP}job`),
  };
}

/** What scrolls sideways without being meant to. */
function overflowing(): string[] {
  const scrolls = (element: Element) =>
    element === document.documentElement || getComputedStyle(element).overflowX === "auto";
  return [...document.querySelectorAll(":not(.overflow-x-auto, .cm-scroller, textarea)")]
    .filter((element) => element.scrollWidth > element.clientWidth + 1 && scrolls(element))
    .map((element) => element.outerHTML.slice(0, 160));
}

async function expectSound(page: Page) {
  await expect(page.locator("main .animate-spin")).toHaveCount(0);
  await expect(page.locator("img[src=x]")).toHaveCount(0);
  await expectAccessible(page, (axe) => axe.exclude(LATER_ROWS));
  await page.emulateMedia({ colorScheme: "dark" });
  await page.setViewportSize({ width: 390, height: 800 });
  await expect(page.locator("html")).toHaveClass(/dark/);
  await expect.poll(() => page.evaluate(overflowing)).toEqual([]);
  await expectAccessible(page, (axe) => axe.exclude(LATER_ROWS).withRules(RULES_OF_LOOKS));
  await page.emulateMedia({ colorScheme: "light" });
  await page.setViewportSize({ width: 1440, height: 900 });
}

async function goByPalette(page: Page, typed: string, option: string) {
  await page.keyboard.press("Control+k");
  await page.getByPlaceholder("Go to a page").fill(typed);
  await expect(page.getByRole("dialog").getByRole("option", { selected: true })).toHaveText(option);
  await page.keyboard.press("Enter");
}

test("every page and tab is in the palette, accessible, narrow enough, and keeps text as text", async ({
  page,
  startRedis,
  startHotset,
}) => {
  test.slow();
  const redis = await startRedis();
  await loadRecorded(redis, 12);
  await addLaravelMarkup(redis);
  await redis.run("RPUSH", `${MARKUP}:keys`, MARKUP);
  await redis.run("HSET", `${MARKUP}:cache`, MARKUP, `${MARKUP}value`);
  await (await redis.database().ownerOf(Buffer.alloc(0))).send(["CLIENT", "SETNAME", MARKUP]);
  await redis.onEach("ACL", "SETUSER", MARKUP);
  await redis.onEach("CONFIG", "SET", "slowlog-log-slower-than", 0);
  await redis.run("HSET", `${MARKUP}:hash`, MARKUP, `${MARKUP}value`);
  await redis.onEach("CONFIG", "SET", "slowlog-log-slower-than", 1_000_000);
  // Big and idle, so that it heads the lists of both kinds.
  await redis.run("SET", "big", "x".repeat(100_000));
  await redis.run("RESTORE", `${MARKUP}:idle`, 0, asBuffer(await redis.run("DUMP", "big")), "IDLETIME", 9000);
  const hotset = await startHotset([redis.url]);
  await hotset.api.call("connections.add", { name: MARKUP, target: { addresses: [redis.address] } });
  // A cache family, whose most missed keys are shown in full.
  const { job } = await hotset.api.call<{ job: string }>("traffic.record", { mode: "passive", seconds: 60 });
  for (let id = 0; id < 10; id++) {
    await redis.run("GET", `${MARKUP}:page:${id}`);
    await redis.run("SET", `${MARKUP}:page:${id}`, `${MARKUP}value`, "EX", 600);
  }
  await expect.poll(() => hotset.api.call("jobs.get", { id: job })).toMatchObject({ result: { writes: 10 } });
  await hotset.api.call("jobs.stop", { id: job });
  await hotset.api.jobEnd(job);
  for (let id = 0; id < 10; id++) await redis.run("DEL", `${MARKUP}:page:${id}`);

  const sources = new Map<string, Promise<string>>();
  let scripts: Promise<string>[] = [];
  page.on("request", (request) => {
    if (request.resourceType() !== "script") return;
    const source = sources.get(request.url()) ?? fetch(request.url()).then((response) => response.text());
    sources.set(request.url(), source);
    scripts.push(source);
  });
  const used = new Set<string>();
  const awaited = viewsOfMarkup(page, redis);
  const inspect = (view: string) =>
    test.step(view, async () => {
      await awaited[view]?.();
      // A key family shows what follows the equals sign as a wildcard.
      if (view in awaited) await expect(page.getByRole("main")).toContainText(MARKUP.replace("x>", ""));
      delete awaited[view];
      await expectSound(page);
      const loaded = (await Promise.all(scripts)).join();
      scripts = [];
      for (const library of HEAVY.filter((name) => loaded.includes(name))) {
        await expect(page.locator(`.${library}`).first()).toBeAttached();
        used.add(library);
      }
    });

  await page.goto(hotset.pageUrl());
  const rail = page.getByRole("navigation", { name: "Pages" });
  await expect(rail.getByRole("link", { name: "Laravel" })).toBeVisible();
  await page.keyboard.press("Tab");
  await page.keyboard.press("Enter");
  await expect(page.getByRole("main")).toBeFocused();
  // A tap, unlike a click, comes with no hover.
  await page.getByRole("button", { name: "About Hit ratio" }).dispatchEvent("click");
  await expect(page.getByRole("tooltip")).toBeAttached();

  for (const name of await rail.locator("> a").allTextContents()) {
    await goByPalette(page, name, name);
    await expect(page.getByRole("heading", { level: 1 })).toHaveText(name);
    await expect(page.locator("main:focus-within")).toBeAttached();
    // Afresh, so that this page loads each script that it needs.
    scripts = [];
    await page.reload();
    await expect(page.getByRole("heading", { level: 1 })).toHaveText(name);
    await expect(page.locator("main .animate-spin")).toHaveCount(0);
    const tabs = page.getByRole("navigation", { name, exact: true });
    const labels = await tabs.getByRole("link").allTextContents();
    if (labels.length === 0) await inspect(name);
    for (const label of labels) {
      await goByPalette(page, `${label} ${name}`, `${name} › ${label}`);
      // The first tab is current already, and the new address would undo what was done before it came.
      await expect(page).toHaveURL(/tab=/);
      await expect(tabs.locator("[aria-current]")).toHaveText(label);
      await inspect(`${name} › ${label}`);
    }
  }
  expect(Object.keys(awaited)).toEqual([]);

  await goByPalette(page, MARKUP, MARKUP);
  await expect(page.getByRole("banner")).toContainText(MARKUP);
  await page.setViewportSize({ width: 390, height: 800 });
  await press(page, "More pages");
  await page.getByRole("menuitem", { name: "Server" }).click();
  await page.getByLabel("Tab", { exact: true }).selectOption("Users");
  await expect(page).toHaveURL(/tab=users/);
  await press(page, "More pages");
  await page.getByRole("menuitem", { name: "Console" }).click();
  await expect(page).toHaveURL(/console/);
  scripts = [];
  await page.reload();
  await press(page, "Lua");
  await expect(page.locator(".cm-content")).toBeVisible();
  await inspect("Console, with the Lua editor");
  expect([...used].sort()).toEqual(HEAVY);

  await page.keyboard.press("Control+k");
  await page.getByPlaceholder("Go to a page").fill(`${MARKUP}:hash`);
  await page.getByRole("option", { name: /^Open the key/ }).click();
  await expect(page.getByRole("region", { name: "Key", exact: true })).toContainText(`${MARKUP}value`);
  await page.goto(hotset.url);
  await expect(page.getByRole("main")).toContainText(MARKUP);
  await inspect("Connections");
});
