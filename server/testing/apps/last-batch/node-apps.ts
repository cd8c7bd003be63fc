import { inModule, limited } from "../node/list";

export const LAST_NODE_APPS = [
  ...inModule("last/names", [
    {
      name: "last-flight-search",
      cause: "unique-keys",
      about: "The middle of a fare's key is the present time, in ISO form.",
    },
    {
      name: "last-vehicle-history",
      cause: "name-mismatch",
      about: "A vehicle's number is read in upper case, and written in lower case.",
    },
    {
      name: "last-shelf-stock",
      cause: "name-mismatch",
      about: "A feed writes stock levels to database 2, and the site reads database 0.",
    },
    {
      name: "last-help-centre",
      cause: "version-change",
      about: "A deploy changes the commit hash in the keys of rendered pages.",
      redis: limited("128mb", "allkeys-lru"),
    },
  ]),
  ...inModule("last/lifetimes", [
    {
      name: "last-recipes",
      cause: "short-ttl",
      about: "Bentocache takes half an hour in seconds as milliseconds.",
    },
    {
      name: "last-delivery-quotes",
      cause: "long-ttl",
      about: "SETEX takes six hours in milliseconds as seconds.",
    },
    {
      name: "last-job-board",
      cause: "mass-delete",
      about: "An import clears a Keyv namespace every 16 seconds.",
    },
    {
      name: "last-barcodes",
      cause: "uncached-null",
      about: "Two barcodes in five are unknown, and that is never cached.",
    },
    {
      name: "last-league-tables",
      cause: "stampede",
      about: "Three slow tables expire every ten seconds, and each waiting request rebuilds them.",
    },
    {
      name: "last-storefront-menu",
      cause: "stampede",
      about: "Four servers all rebuild one slow menu, and store it with SET NX.",
    },
  ]),
  ...inModule("last/memory", [
    {
      name: "last-property-export",
      cause: "scan-pollution",
      about: "An export reads every old property through the site's cache.",
      redis: limited("10mb", "allkeys-lru"),
    },
    {
      name: "last-map-tiles",
      cause: "eviction",
      about: "About a sixth of the tiles in use fit in memory.",
      redis: limited("10mb", "allkeys-lru"),
    },
    {
      name: "last-bank-statements",
      cause: "eviction-policy",
      about: "The policy evicts busy overviews, and keeps unread statements that have longer TTLs.",
      redis: limited("10mb", "volatile-ttl"),
    },
    {
      name: "last-podcast-feeds",
      cause: "writes-refused",
      about: "Redis is full and may not evict, and the app ignores the errors.",
      redis: limited("8mb", "noeviction"),
    },
  ]),
  ...inModule("last/healthy", [
    {
      name: "last-helpdesk",
      cause: null,
      about: "Keyv holds tickets and drops each edited one, beside sessions, BullMQ and a limiter.",
    },
    {
      name: "last-payments",
      cause: null,
      about: "A small cache sits beside idempotency keys, a deny list, quotas, locks and BullMQ.",
      redis: limited("256mb", "noeviction"),
    },
    {
      name: "last-photo-feed",
      cause: null,
      about: "Photos are read with MGET, beside likes, presence, sessions and a limiter.",
    },
    {
      name: "last-courses",
      cause: null,
      about: "A quiet site on Bentocache also caches empty answers, beside sessions and BullMQ.",
    },
    {
      name: "last-dictionary",
      cause: null,
      about: "A full cache evicts only words that are hardly ever asked for.",
      redis: limited("10mb", "allkeys-lru"),
    },
    {
      name: "last-couriers",
      cause: null,
      about: "Venues are cached in hashes, beside live positions, a deny list and BullMQ.",
    },
  ]),
];
