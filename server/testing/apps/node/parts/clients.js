// Each library is loaded only by the apps that use it, since many apps start at once.
import { aside, counted } from "./traffic.js";

const host = "127.0.0.1";
const port = Number(process.env.REDIS_PORT);
// Without a port, every library would fall back on 6379, which may be someone's real server.
if (!port) throw new Error("REDIS_PORT must name a throwaway Redis.");

export const address = { host, port };
const urlOf = (db) => `redis://${host}:${port}/${db}`;

export async function ioredis(options = {}) {
  const { Redis } = await import("ioredis");
  return new Redis({ ...options, ...address });
}

export async function nodeRedis({ db = 0, name } = {}) {
  const { createClient } = await import("redis");
  return createClient({ url: urlOf(db), name }).connect();
}

export async function keyv({ db = 0, ...options } = {}) {
  const [{ Keyv }, { default: KeyvRedis }] = await Promise.all([import("keyv"), import("@keyv/redis")]);
  const cache = new Keyv({ store: new KeyvRedis(urlOf(db)), throwOnErrors: true, ...options });
  await cache.store.getClient();
  return cache;
}

export async function bentocache(options = {}) {
  const { BentoCache, bentostore } = await import("bentocache");
  const { redisDriver } = await import("bentocache/drivers/redis");
  const store = bentostore().useL2Layer(redisDriver({ connection: address }));
  return new BentoCache({ default: "redis", stores: { redis: store }, ...options });
}

/** Each of these gives `remember(key, load)`, the helper that most apps write around their client. */
export const overIoredis = (redis, seconds) => (key, load) =>
  aside({
    read: () => redis.get(key).then(JSON.parse),
    load,
    write: (value) => redis.set(key, JSON.stringify(value), "EX", seconds),
  });

export const overNodeRedis = (redis, seconds) => (key, load) =>
  aside({
    read: () => redis.get(key).then(JSON.parse),
    load,
    write: (value) => redis.setEx(key, seconds, JSON.stringify(value)),
  });

export const overKeyv = (cache, ttlMs) => (key, load) =>
  aside({ read: () => cache.get(key), load, write: (value) => cache.set(key, value, ttlMs) });

export const overBentocache = (cache, ttl) => (key, load) =>
  counted((missed) =>
    cache.getOrSet({
      key,
      ttl,
      factory: () => {
        missed();
        return load();
      },
    }),
  );
