import { ioredis, keyv, nodeRedis } from "../parts/clients.js";
import { email, idList, page, product, slug, user, uuid, words } from "../parts/content.js";
import { denyList, goodCache, limiter, queue, sessions } from "../parts/neighbours.js";
import { aside, between, counted, query, replay, serve, serveIds, skewed, warm } from "../parts/traffic.js";

export const apps = {
  async "ioredis-key-prefix"() {
    const [reader, writer] = await Promise.all([ioredis(), ioredis({ keyPrefix: "prod:" })]);
    const show = (id) =>
      aside({
        read: () => reader.get(`article:${slug(id)}`),
        load: () => query(page(id, 600)),
        write: (html) => writer.set(`article:${slug(id)}`, html, "EX", 1800),
      });
    await replay(1000, skewed(800), show);
    serveIds(60, skewed(800), show);
  },

  async "keyv-namespace"() {
    await Promise.all([goodCache(120), queue(2, "imports")]);
    const [web, importer] = await Promise.all([keyv({ namespace: "web" }), keyv({ namespace: "worker" })]);
    const publish = (id) => importer.set(`stock:${id}`, { onHand: between(0, 90) }, 3_600_000);
    await warm(1200, publish);
    serve(4, () => publish(between(1, 1200)));
    serveIds(50, skewed(1200), (id) =>
      aside({ read: () => web.get(`stock:${id}`), load: () => query({ onHand: 3 }), write: () => {} }),
    );
  },

  async "node-redis-letter-case"() {
    await Promise.all([goodCache(90, (id) => `org:${uuid(id)}:settings`), sessions(25), limiter(20)]);
    const redis = await nodeRedis();
    const asTyped = (id) => email(id).replace(/^./, (first) => first.toUpperCase());
    serveIds(20, skewed(500), (id) =>
      aside({
        read: () => redis.get(`account:${asTyped(id)}`),
        load: () => query(user(id)),
        write: (row) => redis.set(`account:${row.email}`, JSON.stringify(row), { EX: 900 }),
      }),
    );
  },

  async "ioredis-wrong-database"() {
    const [reader, writer] = await Promise.all([ioredis(), ioredis({ db: 2 })]);
    serveIds(12, skewed(300), (id) =>
      aside({
        read: () => reader.get(`listing_${id}`),
        load: () => query(product(id), 40),
        write: (row) => writer.setex(`listing_${id}`, 600, JSON.stringify(row)),
      }),
    );
  },

  async "keyv-parameter-order"() {
    await Promise.all([goodCache(100), denyList(60)]);
    const cache = await keyv({ namespace: "http" });
    serveIds(70, skewed(600), (id) => {
      const asked = new URLSearchParams({ q: words(id, 2).join(" "), sort: "price", page: 1 + (id % 3) });
      const sorted = new URLSearchParams(asked);
      sorted.sort();
      return aside({
        read: () => cache.get(`/search?${asked}`),
        load: () => query(idList(id), 35),
        write: (ids) => cache.set(`/search?${sorted}`, ids, 300_000),
      });
    });
  },

  async "node-redis-forgotten-write"() {
    const redis = await nodeRedis();
    serveIds(25, skewed(250), (id) =>
      aside({ read: () => redis.get(`weather.city.${id}`), load: () => query({}, 90), write: () => {} }),
    );
  },

  async "ioredis-dead-warmer"() {
    await Promise.all([goodCache(260), sessions(40), queue(3)]);
    const redis = await ioredis();
    serveIds(35, skewed(900), (id) =>
      counted(async (missed) => {
        if ((await redis.lrange(`feed:${uuid(id)}:home`, 0, 19)).length > 0) return;
        missed();
        await query(idList(id), 120);
      }),
    );
  },
};
