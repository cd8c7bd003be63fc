// Keys that go too soon, or stay too long.
import { connected, pool, preload, unlessEmpty } from "../parts/by-hand.js";
import { ioredis, overIoredis } from "../parts/clients.js";
import { idList, user, username, words } from "../parts/content.js";
import { goodCache } from "../parts/neighbours.js";
import { aside, between, query, replay, serveIds, skewed } from "../parts/traffic.js";

const STORE_HASH = `redis.call("HSET", KEYS[1], unpack(ARGV, 2)) return redis.call("PEXPIRE", KEYS[1], ARGV[1])`;
const DELETE_MATCHES = `for _, key in ipairs(redis.call("KEYS", ARGV[1])) do redis.call("DEL", key) end`;

export const apps = {
  async "handmade-pexpire"() {
    const redis = await ioredis();
    serveIds(8, skewed(40), (id) =>
      aside({
        read: () => redis.get(`n${id}`),
        load: () => query(between(1, 900), 50),
        write: (count) => redis.set(`n${id}`, count).then(() => redis.pexpire(`n${id}`, 300)),
      }),
    );
  },

  async "handmade-script-ttl"() {
    await goodCache(120, (id) => `b#${id}`);
    const redis = await ioredis();
    redis.defineCommand("store", { numberOfKeys: 1, lua: STORE_HASH });
    serveIds(25, skewed(400, 0.7), (id) => {
      const key = `{${words(id % 12, 1)}}#m#${id}`;
      return aside({
        read: () => redis.hgetall(key).then(unlessEmpty),
        load: () => query(user(id)),
        write: (row) => redis.store(key, 1800, ...Object.entries(row).flat()),
      });
    });
  },

  async "handmade-sets-for-weeks"() {
    const lend = await pool(3);
    const show = (id, key = `g_${username(id)}`) =>
      aside({
        read: () => lend().smembers(key).then(unlessEmpty),
        load: () => query(idList(id), 3),
        write: (ids) => lend().pipeline().sadd(key, ids).expire(key, 3_600_000).exec(),
      });
    const nextId = skewed(15_000, 1.1);
    await replay(10_000, nextId, show);
    serveIds(30, nextId, show);
  },

  async "handmade-expireat"() {
    const redis = await ioredis();
    const store = (to, id) => to.set(`e-${id}`, "1").expireat(`e-${id}`, Date.now() + 600_000);
    await preload(redis, 8000, store);
    serveIds(50, skewed(20_000, 1), (id) =>
      aside({
        read: () => redis.get(`e-${id}`),
        load: () => query(id),
        write: () => store(redis.multi(), id).exec(),
      }),
    );
  },

  async "handmade-script-purge"() {
    await goodCache(60, (id) => `k.${id}`);
    const redis = await ioredis();
    const remember = overIoredis(redis, 3600);
    await preload(redis, 1500, (to, id) => to.setex(`l.${id}`, 3600, id));
    serveIds(50, skewed(1500, 0.7), (id) => remember(`l.${id}`, () => query(id)));
    setInterval(() => redis.eval(DELETE_MATCHES, 0, "l.*"), 11_000);
  },

  async "handmade-quiet-flush"() {
    const redis = await ioredis();
    const remember = overIoredis(redis, 86_400);
    await preload(redis, 2000, (to, id) => to.setex(String(400_000 + id), 86_400, "true"));
    serveIds(9, skewed(2000, 0.7), (id) => remember(String(400_000 + id), () => query(true)));
    setTimeout(() => connected((job) => job.flushall("ASYNC")), 12_000);
  },
};
