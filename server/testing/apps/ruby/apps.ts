import type { TestApp } from "../test-app";

export const RAILS = {
  command: ["ruby", "ruby/rails.rb"],
  packages: ["ruby-actionpack", "ruby-redis", "ruby-sidekiq", "ruby-rack-attack"],
};

export const RUBY_APPS: TestApp[] = [
  {
    ...RAILS,
    name: "rails-request-id",
    cause: "unique-keys",
    about:
      "A tenth of the look-ups have the request's id in their key, beside sessions, Rack::Attack and Sidekiq.",
  },
  {
    ...RAILS,
    name: "rails-parameter-order",
    cause: "name-mismatch",
    about: "The writer sorts a search's parameters with to_query, and the reader does not.",
  },
  {
    ...RAILS,
    name: "rails-skip-nil",
    cause: "uncached-null",
    about:
      "With skip_nil, members with no avatar are never cached, beside sessions, Rack::Attack and Sidekiq.",
  },
  {
    ...RAILS,
    name: "rails-seconds",
    cause: "short-ttl",
    about: "An expires_in of 3, meant as hours, is taken as seconds.",
  },
  {
    ...RAILS,
    name: "rails-namespace",
    cause: "version-change",
    about: "The namespace holds the commit's hash, and a deploy changes it during the recording.",
  },
  {
    ...RAILS,
    name: "rails-delete-matched",
    cause: "mass-delete",
    about: "A Sidekiq job calls delete_matched on the prices every 13 seconds.",
  },
  {
    ...RAILS,
    name: "rails-sitemap",
    cause: "scan-pollution",
    about: "A Sidekiq job fetches every old topic, and pushes the popular ones out.",
    redis: { maxmemory: "3500kb", "maxmemory-policy": "volatile-lru" },
  },
  {
    ...RAILS,
    name: "rails-small-memory",
    cause: "eviction",
    about: "The memory holds less than a third of the albums that are in use.",
    redis: { maxmemory: "3500kb", "maxmemory-policy": "allkeys-lru" },
  },
  {
    ...RAILS,
    name: "rails-volatile-ttl",
    cause: "eviction-policy",
    about:
      "Busy balances have the shortest TTL, so they are evicted before statements that no one reads again.",
    redis: { maxmemory: "5mb", "maxmemory-policy": "volatile-ttl" },
  },
  {
    ...RAILS,
    name: "rails-full",
    cause: "writes-refused",
    about: "Redis is full and may not evict, and the cache store hides the errors.",
    redis: { maxmemory: "4mb", "maxmemory-policy": "noeviction" },
  },
  {
    ...RAILS,
    name: "rails-store",
    cause: null,
    about: "Records under versioned keys share their Redis with sessions, Rack::Attack and Sidekiq.",
  },
  {
    ...RAILS,
    name: "rails-views",
    cause: null,
    about:
      "Fragments are cached under a namespace, the template's digest and the record's version, beside Sidekiq.",
    redis: { maxmemory: "64mb", "maxmemory-policy": "volatile-lru" },
  },
  {
    ...RAILS,
    name: "rails-quiet",
    cause: null,
    about: "A small cache that also keeps nil is outweighed by sessions, Rack::Attack and Sidekiq.",
  },
];
