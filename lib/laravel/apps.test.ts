import { expect, test } from "vitest";
import { findApps } from "./apps";
import { laravelSchema } from "./settings";

const HASH = "0123456789".repeat(4);
const SESSION = "aZ".repeat(20);
const sample = (...dbs: string[][]) => new Map(dbs.entries());

test.each([
  ["shop_database_", "shop_cache:"],
  ["shop_database_", "shop_cache_:"],
  ["shop_database_", "shop_cache_"],
  ["shop_database_", ""],
  ["my-shop-database-", "my-shop-cache-"],
])("knows the defaults %s and %s from keys alone", (redis, cache) => {
  const prefix = redis + cache;
  expect(findApps(sample([prefix + SESSION, `${redis}queues:default`], [`${prefix}menu`]))).toMatchObject([
    { redis, cache, defaultDb: 0, sessionDb: 0, cacheDb: 1 },
  ]);
});

test("knows an app's own prefixes by its tags and queues", () => {
  const names = sample(["r:queues:mail:notify"], [], ["r:c:tag:a:key", `r:c:${HASH}:list`]);
  expect(findApps(names)).toMatchObject([{ redis: "r:", cache: "c:", defaultDb: 0, cacheDb: 2 }]);
});

test("takes no other app for Laravel", () => {
  const names = [
    "user:1",
    "tag:red:key",
    "blog:tag:php:entries",
    "queues:mail:delayed",
    SESSION,
    `etag:${HASH}:x`,
    "my_database_url",
  ];
  expect(findApps(sample(names))).toEqual([]);
});

test("a .env is not bent to another app's keys, or another stage's", () => {
  const settings = laravelSchema.parse({ appName: "Shop", defaultDb: 2, cacheDb: 3 });
  const [own, ...others] = findApps(
    sample(["blog_database_blog_cache_x"], ["shop_database_shop_cache_tag:a:entries"]),
    settings,
  );
  expect(own).toMatchObject({ source: "env", cacheDb: 3, matchedKeys: 0 });
  expect(others.map(({ id }) => id).sort()).toEqual([
    "0:blog_database_blog_cache_",
    "1:shop_database_shop_cache_",
  ]);
});
