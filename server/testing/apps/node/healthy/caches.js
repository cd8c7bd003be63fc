import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import {
  bentocache,
  ioredis,
  keyv,
  nodeRedis,
  overBentocache,
  overIoredis,
  overKeyv,
  overNodeRedis,
} from "../parts/clients.js";
import { idList, page, product, sku, slug, text, user, words } from "../parts/content.js";
import { denyList, limiter, locks, queue, sessions, windowLimiter } from "../parts/neighbours.js";
import {
  aside,
  between,
  counted,
  pick,
  query,
  range,
  replay,
  serve,
  serveIds,
  skewed,
  warm,
} from "../parts/traffic.js";

export const apps = {
  async "keyv-just-started"() {
    await sessions(20);
    const remember = overKeyv(await keyv({ namespace: "app" }), 600_000);
    serveIds(160, skewed(800), (id) => remember(`course:${id}`, () => query(product(id))));
  },

  async "ioredis-full-lru"() {
    const remember = overIoredis(await ioredis(), 86_400);
    const show = (id) => remember(`video:${id}:meta`, () => query(product(id, 1200), 3));
    const nextId = skewed(30_000, 1.25);
    await replay(50_000, nextId, show);
    serveIds(500, nextId, show);
  },

  async "bentocache-single-flight"() {
    await Promise.all([sessions(20), limiter(20)]);
    const remember = overBentocache(await bentocache(), "12s");
    const show = (id) => remember(`dashboard:${slug(id)}`, () => query(idList(id), 400));
    await warm(5, show);
    serveIds(120, skewed(5), show);
  },

  async "ioredis-rebuild-lock"() {
    await queue(2, "webhooks");
    const servers = await Promise.all(range(4).map(() => ioredis()));
    const show = (id, redis = pick(servers), key = `chart:${id}:weekly`) =>
      counted(async (missed) => {
        while (!(await redis.get(key))) {
          if (await redis.set(`${key}:lock`, randomUUID(), "PX", 5000, "NX")) {
            missed();
            await redis.set(key, await query(text(id, 900), 250), "EX", between(15, 25));
            return redis.del(`${key}:lock`);
          }
          await sleep(150);
        }
      });
    await warm(8, show);
    serveIds(140, skewed(8), show);
  },

  async "node-redis-live-scores"() {
    await windowLimiter(25);
    const remember = overNodeRedis(await nodeRedis(), 2);
    serveIds(250, skewed(10, 0.5), (id) =>
      remember(`match:${7000 + id}:score`, () => query([between(0, 4), 1], 3)),
    );
  },

  async "ioredis-hash-cache"() {
    await Promise.all([sessions(25, { prefix: "myapp:session:" }), denyList(60)]);
    const redis = await ioredis();
    const translate = (id) => {
      const [key, field] = [`i18n:${["de", "fr", "pt-BR", "ja"][id % 4]}`, words(id, 3).join(".")];
      return aside({
        read: () => redis.hget(key, field),
        load: () => query(text(id, 60)),
        write: (phrase) => redis.multi().hset(key, field, phrase).expire(key, 21_600).exec(),
      });
    };
    await warm(1500, translate);
    serveIds(200, skewed(1800), translate);
  },

  async "node-redis-url-keys"() {
    await Promise.all([limiter(30, "edge"), queue(1, "purge")]);
    const redis = await nodeRedis();
    const remember = overNodeRedis(redis, 1800);
    const paths = [
      (id) => `/en/guides/${slug(id)}`,
      (id) => `/p/${sku(id)}?colour=${words(id, 1)}`,
      (id) => `/search?q=${words(id, 2).join("+")}&page=${1 + (id % 4)}`,
    ];
    const keyOf = (id) => `page:https://www.example.com${paths[id % 3](id)}`;
    await warm(2500, (id) => redis.setEx(keyOf(id), between(5, 1800), JSON.stringify(page(id))));
    serveIds(110, skewed(3500), (id) => remember(keyOf(id), () => query(page(id), 40)));
  },

  async "keyv-two-databases"() {
    await sessions(20, { db: 2 });
    for (const [db, perSecond] of [90, 30].entries()) {
      const cache = await keyv({ db, namespace: "cms" });
      const remember = overKeyv(cache, 3_600_000);
      await warm(900, (id) => cache.set(`entry:${id}`, page(id + db, 500), between(10_000, 3_600_000)));
      serveIds(perSecond, skewed(1100), (id) => remember(`entry:${id}`, () => query(page(id + db, 500))));
    }
  },

  async "keyv-busy-neighbours"() {
    await Promise.all([queue(3), sessions(25), limiter(25), windowLimiter(15), locks(5)]);
    await denyList(90, { prefix: "auth:blocked:", command: "get" });
    const cache = await keyv();
    const remember = overKeyv(cache, 900_000);
    await warm(300, (id) => cache.set(`team:${id}`, user(id), between(5000, 900_000)));
    serveIds(30, skewed(320), (id) => remember(`team:${id}`, () => query(user(id))));
  },

  async "ioredis-record-versions"() {
    await Promise.all([sessions(15), locks(3)]);
    const redis = await ioredis();
    const remember = overIoredis(redis, 43_200);
    const updatedAt = range(1001).map(() => Date.now() - between(0, 3e9));
    // Absent rows are cached too, as a marker.
    const load = (id) => query(id % 10 === 0 ? { absent: true } : product(id));
    const show = (id) =>
      Promise.all([
        remember(`card:${id}-${updatedAt[id]}`, () => load(id)),
        remember(`likes:${id}`, () => query(between(1, 500))),
      ]);
    await warm(1000, show);
    serveIds(80, skewed(1000), show);
    serve(2, () => {
      const id = between(1, 1000);
      updatedAt[id] = Date.now();
      return redis.del(`likes:${id}`);
    });
  },
};
