// The limits and policies that these apps run under are in their list.
import { ioredis, keyv, nodeRedis, overIoredis, overKeyv, overNodeRedis } from "../parts/clients.js";
import { page, product, sku, slug, text, user, uuid } from "../parts/content.js";
import { denyList, goodCache, limiter, queue } from "../parts/neighbours.js";
import { aside, between, digest, query, replay, serve, serveIds, skewed, warm } from "../parts/traffic.js";

/** As most apps do, this one carries on without the cache when Redis refuses a write. */
const overFailingWrites =
  (redis, ...options) =>
  (key, load) =>
    aside({
      read: () => redis.get(key),
      load,
      write: (value) => redis.set(key, JSON.stringify(value), ...options).catch(() => {}),
    });

export const apps = {
  async "ioredis-batch-export"() {
    const [web, batch] = await Promise.all([
      ioredis({ connectionName: "web" }),
      ioredis({ connectionName: "export" }),
    ]);
    const remember = overIoredis(web, 3600);
    const show = (id) => remember(`product:${id}`, () => query(product(id, 2000)));
    await warm(1400, show);
    serveIds(150, skewed(1400, 0.3), show);
    let cursor = 10_000;
    // The job is a program of its own, so its look-ups are not in the app's counts.
    serve(150, async () => {
      const id = cursor++;
      if (!(await batch.get(`product:${id}`)))
        await batch.set(`product:${id}`, JSON.stringify(product(id, 2000)), "EX", 3600);
    });
  },

  async "node-redis-sitemap-job"() {
    await limiter(10);
    const [web, job] = await Promise.all([nodeRedis(), nodeRedis()]);
    const remember = overNodeRedis(web, 7200);
    const show = (id) => remember(`html:/recipes/${slug(id)}`, () => query(page(id, 3000)));
    await warm(900, show);
    serveIds(90, skewed(900, 0.4), show);
    let cursor = 0;
    const visitNext = async () => {
      const key = `archive:${uuid(++cursor)}`;
      if (!(await job.get(key))) await job.setEx(key, 7200, page(cursor, 6000));
    };
    setTimeout(() => serve(90, visitNext), 5000);
  },

  async "keyv-small-memory"() {
    const remember = overKeyv(await keyv({ namespace: "api" }), 3_600_000);
    const show = (id) => remember(`orders:${id}`, () => query(product(id, 1000), 5));
    const nextId = skewed(20_000, 0.7);
    await replay(10_000, nextId, show);
    serveIds(330, nextId, show);
  },

  async "ioredis-small-memory"() {
    const remember = overIoredis(await ioredis(), 86_400);
    const show = (id) => remember(`gql:${digest(id, "sha256", "base64")}`, () => query(text(id, 2500)));
    const nextId = skewed(5000, 0.4);
    await replay(5000, nextId, show);
    await Promise.all([goodCache(60), limiter(15), denyList(30)]);
    serveIds(90, nextId, show);
  },

  async "node-redis-volatile-ttl"() {
    const redis = await nodeRedis();
    const archive = (id) => redis.setEx(`invoice-pdf:${uuid(id)}`, 7 * 86_400, text(id, 4000));
    await warm(2000, archive);
    serve(1, () => archive(between(2001, 1e6)));
    const remember = overNodeRedis(redis, 600);
    const show = (id) => remember(`price:${sku(id)}`, () => query(product(id, 600)));
    await replay(2000, skewed(1000, 0.6), show);
    serveIds(130, skewed(1000, 0.6), show);
  },

  async "ioredis-volatile-lru"() {
    const redis = await ioredis();
    // An older part of the app caches with no TTL, so its cold entries can never be evicted.
    const forever = overFailingWrites(redis);
    const thumbnail = (id) => forever(`thumb:${digest(id)}`, () => query(text(id, 2000)));
    const usedBytes = async () => Number(/used_memory:(\d+)/.exec(await redis.info("memory"))[1]);
    let stored = 0;
    while ((await usedBytes()) < 7.4 * 2 ** 20) await warm(40, () => thumbnail(++stored));
    serveIds(3, skewed(20), thumbnail);
    const remember = overIoredis(redis, 3600);
    const show = (id) => remember(`listing:${id}`, () => query(product(id, 1200)));
    await replay(2000, skewed(2000, 0.6), show);
    serveIds(100, skewed(2000, 0.6), show);
  },

  async "bullmq-evicted-jobs"() {
    const jobs = await queue(3, "reminders");
    const remind = (id) => jobs.add("remind", { ...user(id), note: text(id, 500) }, { delay: 3_600_000 });
    const remember = overKeyv(await keyv(), 3_600_000);
    const show = (id) => remember(`post:${id}`, () => query(page(id, 2000), 5));
    const nextId = skewed(30_000, 1.2);
    await replay(20_000, nextId, show);
    await warm(600, remind);
    serve(3, () => remind(between(1, 5000)));
    serveIds(200, nextId, show);
  },

  async "ioredis-out-of-memory"() {
    const remember = overFailingWrites(await ioredis(), "EX", 86_400);
    const show = (id) => remember(`venue:${id}:details`, () => query(product(id, 1500)));
    await warm(4000, (id) => show(20_000 - id));
    serveIds(80, skewed(20_000, 0.8), show);
  },

  async "node-redis-lost-replica"() {
    const redis = await nodeRedis();
    const remember = overFailingWrites(redis, { EX: 600 });
    const show = (id) => remember(`tenant:${id % 7}:contact:${id}`, () => query(user(id)));
    await replay(3000, skewed(4000), show);
    // The same state as when the only replica of such a server goes away.
    await redis.configSet("min-replicas-to-write", "1");
    serveIds(60, skewed(4000), show);
  },
};
