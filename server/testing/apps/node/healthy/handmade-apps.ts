import { inModule, limited } from "../list";

export const HEALTHY_HANDMADE_APPS = [
  ...inModule("healthy/handmade-caches", [
    {
      name: "handmade-preloaded",
      cause: null,
      about: "At its start the app loads 100,000 keys with one TTL, and it never misses.",
      redis: limited("256mb", "allkeys-lru"),
    },
    {
      name: "handmade-write-through",
      cause: null,
      about: "Each new or changed order is written to the cache too.",
    },
    {
      name: "handmade-refresh-ahead",
      cause: null,
      about: "A timer rewrites all flags well before their 15 seconds end.",
    },
    {
      name: "handmade-serves-stale",
      cause: null,
      about: "Stale values are served while one request rebuilds them, as a marker key tells it to.",
      redis: limited("128mb", "volatile-lru"),
    },
    {
      name: "handmade-tags",
      cause: null,
      about: "Each edit deletes the 20 keys of one tag.",
      redis: limited("256mb", "allkeys-lru"),
    },
    {
      name: "handmade-generations",
      cause: null,
      about: "Each edit raises one tenant's generation, which is part of its keys.",
      redis: limited("128mb", "volatile-lru"),
    },
    {
      name: "handmade-quiet-function",
      cause: null,
      about: "Each request connects and sends EXISTS before GET, and absent rows are cached.",
    },
  ]),
  ...inModule("healthy/handmade-stores", [
    {
      name: "handmade-polled-results",
      cause: null,
      about: "Requests queue jobs in a list, and poll for their results.",
      redis: limited("256mb", "noeviction"),
    },
    {
      name: "handmade-gatekeepers",
      cause: null,
      about: "Sessions and two deny lists have one-letter names and their own connections.",
    },
    {
      name: "handmade-limiters",
      cause: null,
      about: "A token bucket in a script and a pause between posts sit beside a cache.",
      redis: limited("128mb", "volatile-lru"),
    },
    {
      name: "handmade-seen-events",
      cause: null,
      about: "A consumer marks each event as seen, and few come twice.",
      redis: limited("256mb", "noeviction"),
    },
    {
      name: "handmade-presence",
      cause: null,
      about: "Heartbeats mark who is online, and most friends are not.",
    },
    {
      name: "handmade-write-behind",
      cause: null,
      about: "Points gather in counters and a leaderboard, and a job saves and deletes the counters.",
      redis: limited("256mb", "noeviction"),
    },
  ]),
];
