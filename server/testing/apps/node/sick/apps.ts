import { inModule, limited } from "../list";

export const SICK_NODE_APPS = [
  ...inModule("sick/unique-keys", [
    {
      name: "keyv-timestamp",
      cause: "unique-keys",
      about: "Every product key ends in the present time.",
    },
    {
      name: "ioredis-request-id",
      cause: "unique-keys",
      about: "One endpoint of a busy app is cached by a URL that holds a request id.",
      redis: limited("256mb", "noeviction"),
    },
    {
      name: "node-redis-hash-field",
      cause: "unique-keys",
      about: "Prices are cached in hash fields that hold the present time.",
      redis: limited("256mb", "allkeys-lru"),
    },
  ]),
  ...inModule("sick/names", [
    {
      name: "ioredis-key-prefix",
      cause: "name-mismatch",
      about: "The client that fills the cache has a key prefix, and the one that reads has none.",
    },
    {
      name: "keyv-namespace",
      cause: "name-mismatch",
      about: "An importer publishes stock in one namespace, and the site reads another.",
      redis: limited("256mb", "noeviction"),
    },
    {
      name: "node-redis-letter-case",
      cause: "name-mismatch",
      about: "Accounts are read by the address as typed, and written in lower case.",
      redis: limited("128mb", "volatile-lru"),
    },
    {
      name: "ioredis-wrong-database",
      cause: "name-mismatch",
      about: "A quiet app reads database 0 and fills database 2.",
    },
    {
      name: "keyv-parameter-order",
      cause: "name-mismatch",
      about: "Searches are written with sorted parameters, and read with unsorted ones.",
      redis: limited("256mb", "allkeys-lru"),
    },
    {
      name: "node-redis-forgotten-write",
      cause: "never-written",
      about: "The code that should fill the cache is missing.",
    },
    {
      name: "ioredis-dead-warmer",
      cause: "never-written",
      about: "A busy app reads lists that a retired job used to build.",
    },
  ]),
  ...inModule("sick/lifetimes", [
    {
      name: "keyv-seconds-as-ms",
      cause: "short-ttl",
      about: "Keyv takes a TTL of 3,600 as milliseconds.",
      redis: limited("256mb", "allkeys-lru"),
    },
    {
      name: "bentocache-seconds-as-ms",
      cause: "short-ttl",
      about: "One of two caches has a TTL of 600, which is taken as milliseconds.",
    },
    {
      name: "ioredis-ms-as-seconds",
      cause: "long-ttl",
      about: "An hour in milliseconds is given to EX, so searches stay for 42 days.",
    },
    {
      name: "node-redis-ms-as-seconds",
      cause: "long-ttl",
      about: "A day in milliseconds is given to SETEX, so pages stay for 1,000 days.",
      redis: limited("128mb", "volatile-lru"),
    },
  ]),
  ...inModule("sick/events", [
    {
      name: "keyv-deploy",
      cause: "version-change",
      about: "A deploy during the recording raises the version in every key.",
      redis: limited("256mb", "allkeys-lru"),
    },
    {
      name: "ioredis-build-hash",
      cause: "version-change",
      about: "A deploy just before the recording changed the commit in the page keys.",
    },
    {
      name: "node-redis-flush",
      cause: "mass-delete",
      about: "An import flushes the database every 12 seconds.",
    },
    {
      name: "ioredis-delete-pattern",
      cause: "mass-delete",
      about: "Every 10 seconds, KEYS and DEL remove one of two caches.",
      redis: limited("128mb", "volatile-lru"),
    },
    {
      name: "keyv-clear",
      cause: "mass-delete",
      about: "A job clears the namespace once, halfway through the recording.",
      redis: limited("256mb", "noeviction"),
    },
  ]),
  ...inModule("sick/rebuilds", [
    {
      name: "ioredis-absent-rows",
      cause: "uncached-null",
      about: "A third of the products do not exist, and that is never cached.",
      redis: limited("256mb", "allkeys-lru"),
    },
    {
      name: "node-redis-null-rebuilt",
      cause: "uncached-null",
      about: "Half of the customers have no coupon, and the stored null is taken for a miss.",
    },
    {
      name: "keyv-null-rebuilt",
      cause: "uncached-null",
      about: "A small family of a busy app stores null, and rebuilds it on every read.",
      redis: limited("128mb", "volatile-lru"),
    },
    {
      name: "keyv-stampede",
      cause: "stampede",
      about: "Every request on one connection rebuilds a slow page part when it expires.",
    },
    {
      name: "ioredis-stampede-nx",
      cause: "stampede",
      about: "Six servers rebuild the same leaderboards, and store them with SET NX.",
      redis: limited("256mb", "noeviction"),
    },
  ]),
  ...inModule("sick/memory", [
    {
      name: "ioredis-batch-export",
      cause: "scan-pollution",
      about: "An export walks all products through a cache that would hold the hot ones.",
      redis: limited("6mb", "allkeys-lru"),
    },
    {
      name: "node-redis-sitemap-job",
      cause: "scan-pollution",
      about: "A nameless job starts during the recording, and caches pages that nobody reads again.",
      redis: limited("6mb", "allkeys-lru"),
    },
    {
      name: "keyv-small-memory",
      cause: "eviction",
      about: "The memory holds about a tenth of the orders.",
      redis: limited("4mb", "allkeys-lru"),
    },
    {
      name: "ioredis-small-memory",
      cause: "eviction",
      about: "Large query results do not fit, and they push out a second cache too.",
      redis: limited("6mb", "allkeys-lfu"),
    },
    {
      name: "node-redis-volatile-ttl",
      cause: "eviction-policy",
      about: "Hot prices have the shortest TTL, so they go while cold invoices stay.",
      redis: limited("8mb", "volatile-ttl"),
    },
    {
      name: "ioredis-volatile-lru",
      cause: "eviction-policy",
      about: "Cold thumbnails without a TTL fill the memory, so only hot keys are evicted.",
      redis: limited("8mb", "volatile-lru"),
    },
    {
      name: "bullmq-evicted-jobs",
      cause: "eviction-policy",
      about: "A full cache that hits well shares its Redis with delayed jobs, which are evicted.",
      redis: limited("7mb", "allkeys-lru"),
    },
    {
      name: "ioredis-out-of-memory",
      cause: "writes-refused",
      about: "Redis is full and may not evict, and the app swallows the errors.",
      redis: limited("5mb", "noeviction"),
    },
    {
      name: "node-redis-lost-replica",
      cause: "writes-refused",
      about: "Redis needs a replica to accept writes, and has none.",
    },
  ]),
];
