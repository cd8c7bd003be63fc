import type { TestApp } from "../test-app";

export const LARAVEL = {
  command: ["php", "php/laravel.php"],
  packages: ["php-cli", "php-redis", "php-laravel-framework"],
};
const SYMFONY = {
  command: ["php", "php/symfony.php"],
  packages: ["php-cli", "php-redis", "php-symfony-cache"],
};

export const PHP_APPS: TestApp[] = [
  {
    ...LARAVEL,
    name: "laravel-null",
    cause: "uncached-null",
    about:
      "Cache::remember gets null for users with no subscription, beside sessions, a throttle and a queue.",
  },
  {
    ...LARAVEL,
    name: "laravel-date-in-key",
    cause: "unique-keys",
    about: "A report's key holds the date and time of thirty days ago, to the second.",
  },
  {
    ...LARAVEL,
    name: "laravel-other-app-name",
    cause: "name-mismatch",
    about: "The scheduler that fills the cache has another APP_NAME, and so another prefix, than the site.",
  },
  {
    ...LARAVEL,
    name: "laravel-other-database",
    cause: "name-mismatch",
    about: "Cities are read from the cache connection, and written to the default one.",
  },
  {
    ...LARAVEL,
    name: "laravel-minutes",
    cause: "short-ttl",
    about: "A TTL of 5, meant as minutes, is taken as seconds, beside sessions, a throttle and a queue.",
  },
  {
    ...LARAVEL,
    name: "laravel-flush",
    cause: "mass-delete",
    about: "A queued import calls Cache::flush every 12 seconds.",
  },
  {
    ...LARAVEL,
    name: "laravel-stampede",
    cause: "stampede",
    about: "Every worker rebuilds the home page's slow list each time that it expires.",
  },
  {
    ...LARAVEL,
    name: "laravel-feed-export",
    cause: "scan-pollution",
    about: "An export reads every listing through the cache, and pushes the popular ones out.",
    redis: { maxmemory: "4500kb", "maxmemory-policy": "allkeys-lru" },
  },
  {
    ...LARAVEL,
    name: "laravel-shop",
    cause: null,
    about: "A warm cache shares its Redis with sessions, a throttle, a deny list, locks and a queue.",
  },
  {
    ...LARAVEL,
    name: "laravel-tags",
    cause: null,
    about: "Articles are cached under tags, and forgotten one at a time when they are edited.",
    redis: { maxmemory: "64mb", "maxmemory-policy": "volatile-lru" },
  },
  {
    ...LARAVEL,
    name: "laravel-guarded",
    cause: null,
    about: "Absent coupons are cached as false, and a lock lets one worker rebuild a slow list.",
  },
  {
    ...SYMFONY,
    name: "symfony-release",
    cause: "version-change",
    about: "A deploy to a new directory changed the pool's namespace just before the recording.",
  },
  {
    ...SYMFONY,
    name: "symfony-milliseconds",
    cause: "long-ttl",
    about: "Forecasts are given an hour in milliseconds, which is taken as 41 days.",
  },
  {
    ...SYMFONY,
    name: "symfony-tags",
    cause: null,
    about: "A warm tag-aware pool keeps its tags' versions beside its items.",
    redis: { maxmemory: "64mb", "maxmemory-policy": "allkeys-lru" },
  },
];
