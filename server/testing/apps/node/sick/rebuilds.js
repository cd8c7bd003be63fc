// Work that the cache should have spared the database.
import { ioredis, keyv, nodeRedis, overKeyv, overNodeRedis } from "../parts/clients.js";
import { idList, page, product, slug, uuid } from "../parts/content.js";
import { denyList, goodCache, locks, queue, sessions } from "../parts/neighbours.js";
import { aside, pick, query, range, serve, serveIds, skewed, warm } from "../parts/traffic.js";

export const apps = {
  async "ioredis-absent-rows"() {
    const redis = await ioredis();
    const show = (id) =>
      aside({
        read: () => redis.get(`product:${id}`),
        load: () => query(id % 3 === 0 ? null : product(id)),
        write: (row) => row && redis.set(`product:${id}`, JSON.stringify(row), "EX", 3600),
      });
    await warm(1000, show);
    serveIds(140, skewed(1050, 0.8), show);
  },

  async "node-redis-null-rebuilt"() {
    // The stored "null" is parsed, and then looks like a miss.
    const remember = overNodeRedis(await nodeRedis(), 1800);
    const show = (id) => remember(`coupon:for-customer:${id}`, () => query(id % 2 ? null : { percent: 10 }));
    await warm(700, show);
    serveIds(50, skewed(700, 0.7), show);
  },

  async "keyv-null-rebuilt"() {
    await Promise.all([goodCache(150), sessions(20), denyList(50, { prefix: "bl_", command: "get" })]);
    const remember = overKeyv(await keyv({ namespace: "billing" }), 900_000);
    const show = (id) => remember(`subscription:${uuid(id)}`, () => query(id % 5 ? null : { plan: "pro" }));
    await warm(400, show);
    serveIds(35, skewed(400, 0.7), show);
  },

  async "keyv-stampede"() {
    const remember = overKeyv(await keyv({ namespace: "site" }), 8000);
    const show = (name) => remember(name, () => query(page(1, 800), 1500));
    const parts = ["homepage", "navigation", "bestsellers"];
    await Promise.all(parts.map(show));
    serve(120, () => show(pick(parts)));
  },

  async "ioredis-stampede-nx"() {
    await Promise.all([goodCache(120), queue(2, "exports"), locks(4)]);
    const servers = await Promise.all(range(6).map(() => ioredis()));
    const show = (id, redis = pick(servers)) =>
      aside({
        read: () => redis.get(`leaderboard:${slug(id)}`),
        load: () => query(idList(id), 1200),
        write: (ids) => redis.set(`leaderboard:${slug(id)}`, JSON.stringify(ids), "EX", 10, "NX"),
      });
    await warm(4, show);
    serveIds(70, skewed(4), show);
  },
};
