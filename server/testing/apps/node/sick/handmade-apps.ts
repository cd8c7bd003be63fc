import { inModule, limited } from "../list";

export const SICK_HANDMADE_APPS = [
  ...inModule("sick/handmade-names", [
    {
      name: "handmade-glued-time",
      cause: "unique-keys",
      about: "A quiet app glues the present second to each name, with no separator.",
    },
    {
      name: "handmade-traced-arguments",
      cause: "unique-keys",
      about: "A small cache, read by MGET, is keyed by arguments that hold a trace id.",
      redis: limited("256mb", "allkeys-lru"),
    },
    {
      name: "handmade-hashed-time",
      cause: "unique-keys",
      about: "Queries are cached by a digest of parameters that hold the present time.",
      redis: limited("128mb", "volatile-lru"),
    },
    {
      name: "handmade-tenant-prefix",
      cause: "name-mismatch",
      about: "Writes put the tenant before the name, and the EXISTS before each read does not.",
    },
    {
      name: "handmade-upper-case-ids",
      cause: "name-mismatch",
      about: "A small family of hashes is read by upper-case ids, and written by lower-case ones.",
      redis: limited("256mb", "allkeys-lru"),
    },
    {
      name: "handmade-forgotten-select",
      cause: "name-mismatch",
      about: "A loader fills database 3, and each request's new connection reads database 0.",
    },
    {
      name: "handmade-unfilled-mget",
      cause: "never-written",
      about: "Tiles are read by MGET, and nothing stores them.",
    },
    {
      name: "handmade-large-release",
      cause: "version-change",
      about: "A release just before the recording left 100,000 keys under the old prefix.",
      redis: limited("256mb", "allkeys-lru"),
    },
    {
      name: "handmade-schema-suffix",
      cause: "version-change",
      about: "A deploy during the recording raises a bare number at the end of each hash's name.",
    },
  ]),
  ...inModule("sick/handmade-lifetimes", [
    {
      name: "handmade-pexpire",
      cause: "short-ttl",
      about: "A quiet app follows SET with a PEXPIRE of 300, meant as seconds.",
    },
    {
      name: "handmade-script-ttl",
      cause: "short-ttl",
      about: "A script stores tenants' hashes, and takes a TTL of 1,800 as milliseconds.",
      redis: limited("128mb", "volatile-lru"),
    },
    {
      name: "handmade-sets-for-weeks",
      cause: "long-ttl",
      about: "Cached sets get an EXPIRE of an hour in milliseconds.",
    },
    {
      name: "handmade-expireat",
      cause: "long-ttl",
      about: "EXPIREAT gets a time in milliseconds, so keys never expire.",
      redis: limited("256mb", "noeviction"),
    },
    {
      name: "handmade-script-purge",
      cause: "mass-delete",
      about: "Every 11 seconds, a script on the app's own connection deletes a cache by pattern.",
    },
    {
      name: "handmade-quiet-flush",
      cause: "mass-delete",
      about: "A job flushes a quiet cache whose names are bare numbers.",
      redis: limited("256mb", "allkeys-lru"),
    },
  ]),
  ...inModule("sick/handmade-rebuilds", [
    {
      name: "handmade-empty-lists",
      cause: "uncached-null",
      about: "Reviews are cached as lists, so having none is never cached.",
    },
    {
      name: "handmade-empty-strings",
      cause: "uncached-null",
      about: "A quiet app stores null as an empty string, and takes that for a miss.",
    },
    {
      name: "handmade-slow-total",
      cause: "stampede",
      about: "One number takes four seconds to rebuild, and every request's connection does it.",
    },
    {
      name: "handmade-deleted-ranking",
      cause: "stampede",
      about: "Each edit deletes a sorted set, which all requests then rebuild at once.",
      redis: limited("256mb", "allkeys-lru"),
    },
    {
      name: "handmade-batched-walk",
      cause: "scan-pollution",
      about: "A job reads and caches cold records, 200 at a time.",
      redis: limited("6mb", "allkeys-lru"),
    },
    {
      name: "handmade-crowded-hashes",
      cause: "eviction",
      about: "The hashes of a quiet app's tenants do not fit.",
      redis: limited("4mb", "volatile-lru"),
    },
    {
      name: "handmade-pinned-leftovers",
      cause: "eviction-policy",
      about: "Unread hashes without a TTL fill the memory, so only the cache is evicted.",
      redis: limited("12mb", "volatile-lfu"),
    },
    {
      name: "handmade-nothing-to-evict",
      cause: "writes-refused",
      about: "A full Redis may evict only keys with a TTL, and a quiet app sets none.",
      redis: limited("4mb", "volatile-lru"),
    },
  ]),
];
