// Deploys and jobs that take a warm cache away.
import { ioredis, keyv, nodeRedis, overIoredis, overKeyv, overNodeRedis } from "../parts/clients.js";
import { page, product, sku, slug, user, uuid } from "../parts/content.js";
import { goodCache, limiter, queue, sessions } from "../parts/neighbours.js";
import { query, serveIds, skewed, warm } from "../parts/traffic.js";

export const apps = {
  async "keyv-deploy"() {
    const cache = await keyv({ namespace: "shop" });
    const remember = overKeyv(cache, 6 * 3_600_000);
    let version = 41;
    const show = (id) => remember(`v${version}:product:${id}`, () => query(product(id, 800)));
    await warm(6000, show);
    serveIds(150, skewed(6000, 0.7), show);
    setTimeout(() => version++, 9000);
  },

  async "ioredis-build-hash"() {
    const remember = overIoredis(await ioredis(), 86_400);
    const render = (build) => (id) => remember(`ssr:${build}:/docs/${slug(id)}`, () => query(page(id), 30));
    await warm(4000, render("9f3c2ab"));
    await Promise.all([goodCache(70), sessions(20), queue(1)]);
    serveIds(60, skewed(4000, 0.7), render("e41d07c"));
  },

  async "node-redis-flush"() {
    const remember = overNodeRedis(await nodeRedis({ name: "web" }), 3600);
    const show = (id) => remember(`catalog:${sku(id)}`, () => query(product(id)));
    await warm(2500, show);
    serveIds(200, skewed(2500, 0.8), show);
    setInterval(async () => {
      const cron = await nodeRedis({ name: "price-import" });
      await cron.flushDb();
      await cron.close();
    }, 12_000);
  },

  async "ioredis-delete-pattern"() {
    await Promise.all([goodCache(120), sessions(25), limiter(15)]);
    const [redis, admin] = await Promise.all([ioredis(), ioredis()]);
    const remember = overIoredis(redis, 7200);
    const show = (id) =>
      remember(`category:${id % 40}:page:${Math.ceil(id / 40)}`, () => query(page(id, 400)));
    await warm(800, show);
    serveIds(45, skewed(800, 0.7), show);
    setInterval(async () => {
      const keys = await admin.keys("category:*");
      if (keys.length > 0) await admin.del(keys);
    }, 10_000);
  },

  async "keyv-clear"() {
    await queue(2, "sync");
    const [web, job] = await Promise.all([keyv({ namespace: "members" }), keyv({ namespace: "members" })]);
    const remember = overKeyv(web, 1_800_000);
    const show = (id) => remember(uuid(id), () => query(user(id)));
    await warm(3000, show);
    serveIds(80, skewed(3000, 0.8), show);
    setInterval(() => job.clear(), 17_000);
  },
};
