import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { seededRandom, skewedRank } from "@/lib/random";
import { familiesOf, KeyFamilies } from "./key-families";
import { arrivals, distinct, nameKinds } from "./sample-names";

const times = <T>(count: number, make: (index: number) => T) =>
  Array.from({ length: count }, (_, at) => make(at));
/** The names made by putting each number up to `count` in place of `#`. */
const numbered = (count: number, ...patterns: string[]) =>
  times(count, (id) => patterns.map((pattern) => pattern.replaceAll("#", `${id + 1}`))).flat();

function group(names: string[]) {
  let tallies = 0;
  const families = new KeyFamilies({ create: () => ++tallies, merge() {} });
  for (const name of names) families.tallyOf(Buffer.from(name));
  const talliesUsed = tallies;
  return {
    talliesUsed,
    rows: families
      .snapshot()
      .families.map(({ prefix }) => prefix)
      .sort(),
  };
}
const rowsOf = (names: string[]) => group(names).rows;

function sample(kind: string, count: number, seed = 1) {
  const [family = "", make = () => ""] = nameKinds(seededRandom(seed))[kind] ?? [];
  return { family, names: distinct(count, make) };
}

describe.each(Object.keys(nameKinds(Math.random)))("%s are one family", (kind) => {
  test("when there are only thirty", () => {
    const property = fc.property(fc.nat(), (seed) => {
      const { family, names } = sample(kind, 30, seed);
      expect(rowsOf(names)).toEqual([family]);
    });
    fc.assert(property, { seed: 1, numRuns: 10 });
  });

  test("in any order of arrival, and for few tallies", () => {
    const { family, names } = sample(kind, 1500);
    for (const [order, arriving] of Object.entries(arrivals(seededRandom(2), names))) {
      const { rows, talliesUsed } = group(arriving);
      expect(rows, order).toEqual([family]);
      expect(talliesUsed, order).toBeLessThan(1000);
    }
  });
});

describe("different things stay apart", () => {
  test.each([
    [["User:#", "user:#"]],
    [["user:#", "user:#:cart", "user:#:followers"]],
    [["bull:emails:#", "bull:emails:wait", "bull:sms:#"]],
    [["User", "Order", "Post", "Tag", "Cart", "Shop", "Team"].map((type) => `memo:get${type}ById`)],
    [["v41:product:#", "v42:product:#"]],
    [["product:#:v1", "product:#:v2"]],
  ])("%j", (patterns) => {
    expect(rowsOf(numbered(500, ...patterns))).toEqual(patterns.map((each) => each.replace("#", "*")).sort());
  });

  test("a queue's lists, beside jobs that are named by slugs", () => {
    const jobs = sample("slugs", 1000).names.map((name) => name.replace("post:", "bull:emails:"));
    expect(rowsOf([...jobs, "bull:emails:wait"])).toEqual(["bull:emails:*", "bull:emails:wait"]);
  });

  test("the many fields of a few named users", () => {
    const fields = "cart followers likes posts friends inbox feed settings devices orders".split(" ");
    const users = sample("user names", 40).names;
    const rows = rowsOf(users.flatMap((user) => fields.map((field) => `${user}:${field}`)));
    expect(rows).toEqual(fields.map((field) => `profile:*:${field}`).sort());
  });

  test("but the busiest users are no families of their own", () => {
    const random = seededRandom(3);
    const users = sample("user names", 2000).names;
    expect(rowsOf(times(20_000, (id) => `${users[skewedRank(random, users.length)]}:${id}`))).toEqual([
      "profile:*:*",
    ]);
  });

  test("all the kinds in one database", () => {
    const samples = Object.keys(nameKinds(Math.random)).map((kind) => sample(kind, 400));
    const names = times(400, (at) => samples.map(({ names }) => names[at] ?? "")).flat();
    expect(rowsOf(names)).toEqual([...new Set(samples.map(({ family }) => family))].sort());
  });
});

describe("a whole cache's versions are kept", () => {
  test.each([
    [":1:", ":2:"],
    ["site:1:", "site:2:"],
    ["3:", "4:"],
    ["app:3:", "app:4:"],
    ["app-1041:", "app-1042:"],
    [":1:app:3:", ":1:app:4:"],
    ["shop:9f3c2ab:", "shop:41d07e6:"],
    ["shop:1.4.2:", "shop:1.5.0:"],
    ["shop-v1.4:", "shop-v1.5:"],
  ])("%s and %s", (before, after) => {
    const old = numbered(200, `${before}product:#`, `${before}settings`);
    expect(rowsOf(old)).toEqual([`${before}product:*`, `${before}settings`]);
    // Just after a deploy, the new version has few keys.
    const names = [...old, ...numbered(3, `${after}product:#`)];
    expect(rowsOf(names)).toEqual([`${after}product:*`, `${before}product:*`, `${before}settings`].sort());
    expect(familiesOf(names).at(-1)).toEqual({ prefix: `${after}product:*`, glob: `${after}product:*` });
  });

  test("slugs fold below each version", () => {
    const { names } = sample("slugs", 1000);
    const rows = rowsOf(names.map((name, at) => `app:${at < 700 ? 3 : 4}:${name}`));
    expect(rows).toEqual(["app:3:post:*", "app:4:post:*"]);
  });

  test.each([
    ["user:*:cart", ["user:1:cart", "user:2:cart"]],
    ["shop:*:cart", ["shop:1:cart", "shop:2:cart"]],
    ["user:*:post:*", numbered(100, "user:1:post:#", "user:2:post:#")],
    ["list:page:*:tag:*", numbered(100, "list:page:1:tag:#", "list:page:2:tag:#")],
    ["shop:*:product:*", numbered(100, ...numbered(5, "shop:#").map((shop) => `${shop}:product:#`))],
    ["shop:*:product:*", numbered(100, ...numbered(50, "shop:#").map((shop) => `${shop}:product:#`))],
    ["hits:*:ip:*", numbered(100, "hits:29463840:ip:10.0.0.#", "hits:29463841:ip:10.0.0.#")],
    ["stats:*:post:*", numbered(100, "stats:2025:post:#", "stats:2026:post:#")],
    ["doc:*:v*", numbered(100, ...times(12, (version) => `doc:#:v${version}`))],
  ])("but not the values in %s", (family, names) => {
    expect(rowsOf(names)).toEqual([family]);
  });

  test("a word is not taken for one of many versions", () => {
    expect(rowsOf([...numbered(500, "doc:#:v#"), "doc:7:votes"])).toEqual(["doc:*:v*", "doc:*:votes"]);
  });
});

describe("libraries' names", () => {
  const MD5 = "2dd94e035ecd38c6f1f50103a82ba88b";
  const SHA1 = "55b4f0a54b6d415a981ab47a78857f0d04a65a79";
  const STAMP = "20260101001617123457";

  test.each([
    ["shop::shop:product:#", "shop::shop:product:*"],
    ["sess:RirI8blZcPN_l6ExkjWmhhlWRecpfh0#", "sess:*"],
    ["rlflx:10.0.0.#", "rlflx:*"],
    ["bull:emails:#:lock", "bull:emails:*:lock"],
    ["bull:emails:metrics:completed", "bull:emails:metrics:completed"],
    ["Xk3-a9QzPd:product_#", "Xk3-a9QzPd:product_*"],
    ["Xk3-a9QzPd:\0tags\0product_#", "Xk3-a9QzPd:\\x00tags\\x00product_*"],
    ["Xk3-a9QzPd:category_#\0tags\0", "Xk3-a9QzPd:category_*\\x00tags\\x00"],
    [`laravel_database_laravel_cache:${SHA1}:timer`, "laravel_database_laravel_cache:*:timer"],
    [`laravel_cache:${SHA1}:product:#`, "laravel_cache:*:product:*"],
    [`:1:template.cache.sidebar.${MD5}`, ":1:template.cache.sidebar.*"],
    [
      `:1:views.decorators.cache.cache_page..GET.${MD5}.${MD5}.en-us.America/Chicago`,
      ":1:views.decorators.cache.cache_page..GET.*.en-us.America/Chicago",
    ],
    [`:1:django.contrib.sessions.cache${"a".repeat(32)}`, ":1:django.contrib.sessions.cache*"],
    ["celery\x06\x16#", "celery\\x06\\x16*"],
    ["celery-task-meta-55a2b0c1-ed6c-4263-bf43-57293f5b6597", "celery-task-meta-*"],
    [`views/products/show:${MD5}/products/#-${STAMP}`, "views/products/show:*/products/*"],
    [`views/products/_product:${MD5}/products/#-${STAMP}`, "views/products/_product:*/products/*"],
    [`users/#-${STAMP}`, "users/*"],
    ["rack::attack:29463840:req/ip:10.0.0.#", "rack::attack:*:req/ip:*"],
    ["stat:processed:2026-12-21", "stat:processed:*"],
    ["vm:30793:9e46f7c13fa2-signals", "vm:*:*-signals"],
  ])("%j is %s", (pattern, family) => {
    expect(rowsOf(numbered(100, pattern))).toEqual([family]);
  });
});
