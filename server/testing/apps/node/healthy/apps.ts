import { inModule, limited } from "../list";

export const HEALTHY_NODE_APPS = [
  ...inModule("healthy/caches", [
    {
      name: "keyv-just-started",
      cause: null,
      about: "The cache starts empty, and fills during the recording.",
      redis: limited("256mb", "allkeys-lru"),
    },
    {
      name: "ioredis-full-lru",
      cause: null,
      about: "The cache is full and evicts all the time, yet hits over 90%.",
      redis: limited("6mb", "allkeys-lru"),
    },
    {
      name: "bentocache-single-flight",
      cause: null,
      about: "Slow dashboards expire, and one request rebuilds each while the others wait.",
      redis: limited("128mb", "volatile-lru"),
    },
    {
      name: "ioredis-rebuild-lock",
      cause: null,
      about: "Four servers take a lock to rebuild a chart, and poll while another holds it.",
      redis: limited("256mb", "noeviction"),
    },
    {
      name: "node-redis-live-scores",
      cause: null,
      about: "Live scores are kept for two seconds on purpose, and nearly always hit.",
    },
    {
      name: "ioredis-hash-cache",
      cause: null,
      about: "Translations are cached in the fields of four hashes.",
      redis: limited("128mb", "volatile-lru"),
    },
    {
      name: "node-redis-url-keys",
      cause: null,
      about: "Pages are cached by their whole URL, with slugs and query strings.",
      redis: limited("256mb", "noeviction"),
    },
    {
      name: "keyv-two-databases",
      cause: null,
      about: "Two sites use the same key names in two databases, and a third holds sessions.",
    },
    {
      name: "keyv-busy-neighbours",
      cause: null,
      about: "A small cache sits beside a queue, sessions, two limiters, locks and a deny list.",
      redis: limited("256mb", "noeviction"),
    },
    {
      name: "ioredis-record-versions",
      cause: null,
      about: "Keys hold a record's time of change, and each edit deletes one key.",
      redis: limited("256mb", "allkeys-lru"),
    },
  ]),
  ...inModule("healthy/stores", [
    {
      name: "bullmq-alone",
      cause: null,
      about: "Two queues, one with retries, have a Redis to themselves.",
      redis: limited("256mb", "noeviction"),
    },
    {
      name: "node-redis-idempotency",
      cause: null,
      about: "Each payment looks up a new idempotency key, and then stores its answer.",
      redis: limited("128mb", "volatile-lru"),
    },
    {
      name: "ioredis-carts",
      cause: null,
      about: "Carts and preferences are plain data without a TTL, and most visitors have none.",
      redis: limited("256mb", "noeviction"),
    },
    {
      name: "connect-redis-sign-ins",
      cause: null,
      about: "A quiet site keeps sessions, a limiter and a deny list, and no cache.",
    },
  ]),
];
