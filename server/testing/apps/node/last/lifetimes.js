// Apps whose keys last too long, or not long enough, or are rebuilt for nothing.
import { preload } from "../parts/by-hand.js";
import {
  bentocache,
  ioredis,
  keyv,
  nodeRedis,
  overBentocache,
  overKeyv,
  overNodeRedis,
} from "../parts/clients.js";
import { idList, slug, text, uuid } from "../parts/content.js";
import { denyList, goodCache, limiter, queue, sessions, windowLimiter } from "../parts/neighbours.js";
import { aside, between, query, serve, serveIds, skewed, warm } from "../parts/traffic.js";

export const apps = {
  async "last-recipes"() {
    const remember = overBentocache(await bentocache(), 30 * 60);
    await sessions(15);
    serveIds(60, skewed(700), (id) =>
      remember(`recipes:${slug(id)}`, () => query({ steps: text(id, 1200) })),
    );
  },

  async "last-delivery-quotes"() {
    const sixHours = 6 * 60 * 60 * 1000;
    const key = (id) => `shipping:quote:${10_000 + (id >> 2)}:${(id % 4) * 5 + 5}kg`;
    const quote = (id) => ({ cents: 400 + (id % 900), terms: text(id % 50, 350) });
    await preload(await ioredis(), 24_000, (to, id) =>
      to.setex(key(id), sixHours - between(0, 3_000_000), JSON.stringify(quote(id))),
    );
    const remember = overNodeRedis(await nodeRedis(), sixHours);
    await limiter(20);
    serveIds(70, skewed(60_000, 1), (id) => remember(key(id), () => query(quote(id), 60)));
  },

  async "last-job-board"() {
    const [site, admin] = await Promise.all([
      keyv({ namespace: "vacancies" }),
      keyv({ namespace: "vacancies" }),
    ]);
    const remember = overKeyv(site, 7_200_000);
    const show = (id) => remember(uuid(id), () => query({ title: slug(id), body: text(id, 900) }));
    await Promise.all([warm(900, show), sessions(18), queue(1, "alerts")]);
    serveIds(75, skewed(900), show);
    setInterval(() => admin.clear(), 16_000);
  },

  async "last-barcodes"() {
    const redis = await ioredis();
    const key = (id) => `ean:${5_010_000_000_000 + id * 7919}`;
    const food = (id) => (id % 5 < 2 ? null : { name: slug(id), kcal: id % 600 });
    const scan = (id) =>
      aside({
        read: () => redis.get(key(id)),
        load: () => query(food(id)),
        write: (found) => found && redis.set(key(id), JSON.stringify(found), "EX", 43_200),
      });
    await Promise.all([warm(2000, scan), denyList(40)]);
    serveIds(65, skewed(2100), scan);
  },

  async "last-league-tables"() {
    const remember = overNodeRedis(await nodeRedis(), 10);
    const leagues = ["premier-league", "la-liga", "serie-a"];
    await Promise.all([goodCache(50, (id) => `player:${id}:card`), windowLimiter(15)]);
    serveIds(70, skewed(3, 1.2), (id) =>
      remember(`standings:${leagues[id - 1]}`, () => query(idList(id), 650)),
    );
  },

  async "last-storefront-menu"() {
    const servers = await Promise.all([1, 2, 3, 4].map(() => ioredis()));
    await Promise.all([goodCache(120, (id) => `listing:${uuid(id)}`), sessions(25)]);
    for (const redis of servers)
      serve(7, () =>
        aside({
          read: () => redis.get("nav:category-tree"),
          load: () => query(text(1, 30_000), 1200),
          write: (tree) => redis.set("nav:category-tree", tree, "EX", 15, "NX"),
        }),
      );
  },
};
