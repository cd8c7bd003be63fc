// Needless rebuilds, and too little room. The limits that these apps run under are in their list.
import { connected, manyAside, pool, preload, unlessEmpty } from "../parts/by-hand.js";
import { ioredis, overIoredis } from "../parts/clients.js";
import { idList, product, text } from "../parts/content.js";
import { goodCache } from "../parts/neighbours.js";
import { aside, query, range, replay, serve, serveIds, skewed, warm } from "../parts/traffic.js";

export const apps = {
  async "handmade-empty-lists"() {
    const lend = await pool(4);
    const show = (id, key = `rv/${id}`) =>
      aside({
        read: () => lend().lrange(key, 0, -1).then(unlessEmpty),
        load: () => query(id % 5 < 2 ? [] : idList(id)),
        write: (ids) => ids.length > 0 && lend().multi().rpush(key, ids).expire(key, 3600).exec(),
      });
    await warm(300, show);
    serveIds(25, skewed(300, 0.8), show);
  },

  async "handmade-empty-strings"() {
    const redis = await ioredis();
    const show = (id) =>
      aside({
        read: async () => (await redis.get(`nn${id}`)) || null,
        load: () => query(id % 2 ? null : "v", 40),
        write: (value) => redis.set(`nn${id}`, value ?? "").then(() => redis.expire(`nn${id}`, 900)),
      });
    await warm(150, show);
    serveIds(9, skewed(150, 0.7), show);
  },

  async "handmade-slow-total"() {
    const show = (redis) => overIoredis(redis, 6)("total", () => query(48_213, 4000));
    await connected(show);
    serve(9, () => connected(show));
  },

  async "handmade-deleted-ranking"() {
    await goodCache(100, (id) => `p${id}`);
    const lend = await pool(8);
    const show = () =>
      aside({
        read: () => lend().zrevrange("top", 0, 9).then(unlessEmpty),
        load: () =>
          query(
            idList(1).flatMap((id, at) => [at, id]),
            1500,
          ),
        write: (scored) => lend().multi().zadd("top", scored).expire("top", 600).exec(),
      });
    await show();
    serve(40, show);
    setInterval(() => lend().del("top"), 9000);
  },

  async "handmade-batched-walk"() {
    const [lend, job] = await Promise.all([pool(5), ioredis()]);
    const store = (to, id) => to.set(`c${id}`, text(id, 2500), "EX", 7200);
    await preload(job, 1100, store);
    serveIds(90, skewed(1100, 0.3), (id) =>
      aside({ read: () => lend().get(`c${id}`), load: () => query(id), write: () => store(lend(), id) }),
    );
    let cursor = 5000;
    // The job is a program of its own, so its look-ups are not in the app's counts.
    setInterval(async () => {
      const ids = range(200).map(() => cursor++);
      await job.mget(ids.map((id) => `c${id}`));
      await preload(job, ids.length, (to, at) => store(to, ids[at - 1]));
    }, 1500);
  },

  async "handmade-crowded-hashes"() {
    const lend = await pool(4);
    const show = (id, key = `t${id % 20}!${id}`) =>
      aside({
        read: () => lend().hgetall(key).then(unlessEmpty),
        load: () => query(product(id, 1500), 3),
        write: (row) => lend().pipeline().hset(key, row).expire(key, 14_400).exec(),
      });
    const nextId = skewed(6000, 0.5);
    await replay(4000, nextId, show);
    serveIds(20, nextId, show);
  },

  async "handmade-pinned-leftovers"() {
    const redis = await ioredis();
    // An old part of the app left these without a TTL, and nothing reads them now.
    const usedBytes = async () => Number(/used_memory:(\d+)/.exec(await redis.info("memory"))[1]);
    for (let batch = 0; (await usedBytes()) < 10.5 * 2 ** 20; batch++)
      await preload(redis, 50, (to, id) => to.hset(`x${batch * 50 + id}`, product(id, 1000)));
    const nextId = skewed(2000, 0.6);
    const fill = (to, key, id) => to.setex(key, 3600, text(id, 2000));
    const show = () => manyAside(redis, range(5).map(nextId), (id) => `y${id}`, fill);
    for (const _ of range(200)) await show();
    serve(12, show);
  },

  async "handmade-nothing-to-evict"() {
    const redis = await ioredis();
    // A pipeline gives its errors as results, which this app never reads.
    const fill = (to, key, id) => to.set(key, text(id, 900));
    await preload(redis, 5000, (to, id) => fill(to, `w${20_000 - id}`, id));
    const nextId = skewed(20_000, 0.8);
    serve(8, () => manyAside(redis, range(3).map(nextId), (id) => `w${id}`, fill));
  },
};
