// Faults in names that say nothing of their purpose.
import { randomBytes } from "node:crypto";
import { connected, manyAside, pool, preload, unlessEmpty } from "../parts/by-hand.js";
import { ioredis, overIoredis } from "../parts/clients.js";
import { idList, user, uuid, words } from "../parts/content.js";
import { goodCache } from "../parts/neighbours.js";
import { aside, between, digest, query, range, serve, serveIds, skewed } from "../parts/traffic.js";

export const apps = {
  async "handmade-glued-time"() {
    const redis = await ioredis();
    serveIds(7, skewed(120, 0.5), (id) => {
      const key = `fx${id}t${Math.floor(Date.now() / 1000)}`;
      return aside({
        read: () => redis.get(key),
        load: () => query(between(80, 140), 60),
        write: (rate) => redis.set(key, rate).then(() => redis.expire(key, 600)),
      });
    });
  },

  async "handmade-traced-arguments"() {
    await goodCache(200, (id) => `u${id}`);
    const lend = await pool(5);
    const nextId = skewed(300);
    serve(4, () => {
      const trace = randomBytes(8).toString("hex");
      const keyOf = (id) => `inStock(${JSON.stringify({ id, ctx: { trace } })})`;
      return manyAside(lend(), range(4).map(nextId), keyOf, (to, key) => to.setex(key, 900, "true"));
    });
  },

  async "handmade-hashed-time"() {
    await goodCache(50, (id) => `a/${id}`);
    const remember = overIoredis(await ioredis(), 1800);
    serveIds(20, skewed(100), (id) =>
      remember(`q/${digest(JSON.stringify([id, new Date()]), "sha1")}`, () => query(idList(id), 90)),
    );
  },

  async "handmade-tenant-prefix"() {
    const lend = await pool(6);
    serveIds(30, skewed(400), (id) => {
      const [redis, key] = [lend(), `doc|${id}`];
      return aside({
        read: async () => ((await redis.exists(key)) ? redis.get(key) : null),
        load: () => query("v"),
        write: (value) => lend().set(`${words(id % 9, 1)}|${key}`, value, "EX", 1200),
      });
    });
  },

  async "handmade-upper-case-ids"() {
    await goodCache(150, (id) => `o.${id}`);
    const redis = await ioredis();
    serveIds(9, skewed(200), (id) =>
      aside({
        read: () => redis.hgetall(`d.${uuid(id).toUpperCase()}`).then(unlessEmpty),
        load: () => query(user(id)),
        write: (row) =>
          redis
            .pipeline()
            .hset(`d.${uuid(id)}`, row)
            .expire(`d.${uuid(id)}`, 3600)
            .exec(),
      }),
    );
  },

  async "handmade-forgotten-select"() {
    const loader = await ioredis({ db: 3 });
    const publish = (to, id) => to.set(`z${id}`, between(1, 99), "EX", 7200);
    await preload(loader, 500, publish);
    let cursor = 0;
    serve(5, () => publish(loader, 1 + (cursor++ % 500)));
    serveIds(8, skewed(500), (id) =>
      connected((redis) => aside({ read: () => redis.get(`z${id}`), load: () => query(1), write: () => {} })),
    );
  },

  async "handmade-unfilled-mget"() {
    await goodCache(80, (id) => `m~${id}`);
    const redis = await ioredis();
    const nextId = skewed(600);
    serve(8, () =>
      manyAside(
        redis,
        range(6).map(nextId),
        (id) => `tile~${id}~en`,
        () => {},
      ),
    );
  },

  async "handmade-large-release"() {
    const redis = await ioredis();
    await preload(redis, 100_000, (to, id) => to.set(`r7.i${id}`, id % 500, "EX", 86_400));
    const nextId = skewed(100_000, 0.7);
    const fill = (to, key, id) => to.set(key, id % 500, "EX", 86_400);
    serve(15, () => manyAside(redis, range(8).map(nextId), (id) => `r8.i${id}`, fill));
  },

  async "handmade-schema-suffix"() {
    const lend = await pool(4);
    let schema = 3;
    const keyOf = (id) => `acct/${id}/${schema}`;
    const store = (to, id) => to.hset(keyOf(id), user(id)).expire(keyOf(id), 43_200);
    await preload(lend(), 8000, store);
    serveIds(40, skewed(8000, 0.7), (id) =>
      aside({
        read: () => lend().hgetall(keyOf(id)).then(unlessEmpty),
        load: () => query(id),
        write: () => store(lend().multi(), id).exec(),
      }),
    );
    setTimeout(() => schema++, 14_000);
  },
};
