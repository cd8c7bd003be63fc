// Sound caches that are filled or emptied in other ways than by a miss and a TTL.
import { connected, manyAside, pool, preload } from "../parts/by-hand.js";
import { ioredis, overIoredis } from "../parts/clients.js";
import { idList, product, text } from "../parts/content.js";
import { aside, between, counted, query, range, serve, serveIds, skewed, warm } from "../parts/traffic.js";

export const apps = {
  async "handmade-preloaded"() {
    const redis = await ioredis();
    const fill = (to, key, id) => to.set(key, id % 2, "EX", 86_400);
    const keyOf = (id) => `i${id}`;
    await preload(redis, 100_000, (to, id) => fill(to, keyOf(id), id));
    const nextId = skewed(100_000, 0.5);
    serve(20, () => manyAside(redis, range(10).map(nextId), keyOf, fill));
  },

  async "handmade-write-through"() {
    const lend = await pool(6);
    const save = (to, id) => to.set(`o.${id}`, JSON.stringify({ id, step: between(1, 5) }), "EX", 3600);
    let newest = 3000;
    await preload(lend(), newest, save);
    const nextAge = skewed(3300);
    const recent = () => Math.max(1, newest - nextAge());
    const show = (id) =>
      aside({ read: () => lend().get(`o.${id}`), load: () => query(id), write: () => save(lend(), id) });
    serveIds(40, recent, show);
    serve(8, () => save(lend(), ++newest));
    // A change reads the record, writes it to the database, and then to the cache.
    serveIds(20, recent, async (id) => {
      await show(id);
      await save(lend(), await query(id));
    });
  },

  async "handmade-refresh-ahead"() {
    const [web, timer] = await Promise.all([ioredis(), ioredis()]);
    const refresh = () => preload(timer, 150, (to, id) => to.setex(`f-${id}`, 15, id % 3 ? "false" : "true"));
    await refresh();
    setInterval(refresh, 5000);
    const remember = overIoredis(web, 15);
    serveIds(60, skewed(150), (id) => remember(`f-${id}`, () => query(id % 3 === 0)));
  },

  async "handmade-serves-stale"() {
    const lend = await pool(4);
    const rebuild = async (id) => {
      const rows = await query(idList(id), 900);
      await lend().multi().setex(`b/${id}`, 3600, JSON.stringify(rows)).setex(`b/${id}/f`, 8, 1).exec();
    };
    await warm(25, rebuild);
    serveIds(70, skewed(25), (id) =>
      counted(async (missed) => {
        const [value, isFresh] = await lend().mget(`b/${id}`, `b/${id}/f`);
        if (!value) {
          missed();
          await rebuild(id);
        } else if (!isFresh && (await lend().set(`b/${id}/r`, 1, "EX", 3, "NX"))) rebuild(id);
      }),
    );
  },

  async "handmade-tags"() {
    const [web, editor] = await Promise.all([ioredis(), ioredis()]);
    const store = (to, id) => to.setex(`v:${id}`, 3600, text(id, 400)).sadd(`in:${id % 150}`, `v:${id}`);
    await preload(web, 3000, store);
    serveIds(180, skewed(3000), (id) =>
      aside({
        read: () => web.get(`v:${id}`),
        load: () => query(id),
        write: () => store(web.multi(), id).exec(),
      }),
    );
    setInterval(async () => {
      const tag = `in:${between(0, 149)}`;
      await editor.del(tag, ...(await editor.smembers(tag)));
    }, 3000);
  },

  async "handmade-generations"() {
    const redis = await ioredis();
    const remember = overIoredis(redis, 1800);
    await preload(redis, 80, (to, tenant) => to.set(`g.${tenant}`, between(1, 40)));
    const show = async (id, tenant = 1 + (id % 80)) =>
      remember(`d.${tenant}.${await redis.get(`g.${tenant}`)}.${id}`, () => query(product(id)));
    await warm(1600, show);
    serveIds(110, skewed(1600), show);
    setInterval(() => redis.incr(`g.${between(1, 80)}`), 2500);
  },

  async "handmade-quiet-function"() {
    // An absent row is stored as an empty string, which EXISTS tells from a miss.
    const store = (to, id) => to.set(`h${id}`, id % 3 ? "v" : "").expire(`h${id}`, between(300, 3600));
    await connected((redis) => preload(redis, 250, store));
    serveIds(7, skewed(330), (id) =>
      connected((redis) =>
        aside({
          read: async () => ((await redis.exists(`h${id}`)) ? redis.get(`h${id}`) : null),
          load: () => query(id, 300),
          write: () => store(redis.pipeline(), id).exec(),
        }),
      ),
    );
  },
};
