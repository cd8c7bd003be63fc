// Apps with nothing to fix.
import { manyAside, preload, unlessEmpty } from "../parts/by-hand.js";
import {
  bentocache,
  ioredis,
  keyv,
  nodeRedis,
  overBentocache,
  overKeyv,
  overNodeRedis,
} from "../parts/clients.js";
import { email, slug, text, username, uuid } from "../parts/content.js";
import { denyList, limiter, locks, queue, sessions, windowLimiter } from "../parts/neighbours.js";
import {
  aside,
  between,
  chance,
  digest,
  query,
  range,
  replay,
  serve,
  serveIds,
  skewed,
  warm,
} from "../parts/traffic.js";

export const apps = {
  async "last-helpdesk"() {
    const cache = await keyv({ namespace: "desk" });
    const remember = overKeyv(cache, 1_800_000);
    const key = (id) => `org:${(id % 40) + 1}:ticket:${9000 + id}`;
    const show = (id) => remember(key(id), () => query({ from: email(id), body: text(id, 600) }));
    await Promise.all([warm(1400, show), sessions(30), queue(3, "notify"), limiter(25)]);
    const nextTicket = skewed(1500);
    serveIds(80, nextTicket, (id) => (chance(0.03) ? cache.delete(key(id)) : show(id)));
  },

  async "last-payments"() {
    const redis = await nodeRedis();
    const remember = overNodeRedis(redis, 3600);
    const merchant = (id) =>
      remember(`merchant:acct_${digest(id).slice(0, 14)}`, () => query({ name: slug(id) }));
    await Promise.all([warm(300, merchant), denyList(45), windowLimiter(20), locks(4), queue(2, "webhooks")]);
    const nextMerchant = skewed(310);
    let payments = 0;
    serve(25, async () => {
      const key = `idempotency:${uuid(chance(0.02) ? payments : ++payments)}`;
      if (await redis.get(key)) return;
      await merchant(nextMerchant());
      await redis.setEx(key, 86_400, JSON.stringify(await query({ status: 201, charge: payments }, 40)));
    });
  },

  async "last-photo-feed"() {
    const redis = await ioredis();
    const key = (id) => `photo:${1_790_000_000_000_000 + id * 4_194_301}`;
    const fill = (to, name, id) => to.setex(name, between(3000, 4200), JSON.stringify({ by: username(id) }));
    await preload(redis, 7500, (to, id) => fill(to, key(id), id));
    await Promise.all([sessions(20), limiter(20)]);
    const nextPhoto = skewed(9000, 1);
    serve(24, () => manyAside(redis, range(12).map(nextPhoto), key, fill));
    serveIds(15, nextPhoto, (id) => redis.hincrby("likes:pending", id, 1));
    serveIds(20, skewed(2000, 0.4), (id) => redis.set(`online:${username(id)}`, "1", "EX", 45));
  },

  async "last-courses"() {
    const remember = overBentocache(await bentocache({ prefix: "campus" }), "2h");
    const lesson = (id) => remember(`v3:lessons:${slug(id)}`, () => query(text(id, 2000)));
    const plan = (id) => remember(`v3:learners:${id}:plan`, () => query({ plan: id % 3 ? null : "annual" }));
    await Promise.all([
      warm(580, lesson),
      warm(950, plan),
      sessions(12, { db: 1 }),
      queue(1, "certificates"),
    ]);
    serveIds(20, skewed(600), lesson);
    serveIds(14, skewed(1000, 0.6), plan);
  },

  async "last-dictionary"() {
    const remember = overNodeRedis(await nodeRedis(), 604_800);
    const define = (id) => remember(`define:en-de:${slug(id)}`, () => query(text(id, 1500)));
    await warm(6000, (at) => define(6001 - at));
    const nextWord = skewed(9000, 1.25);
    await replay(2000, nextWord, define);
    serveIds(260, nextWord, define);
  },

  async "last-couriers"() {
    const redis = await ioredis();
    const venue = (id) =>
      aside({
        read: () => redis.hgetall(`venue:${id}`).then(unlessEmpty),
        load: () => query({ name: slug(id), menu: text(id, 500) }),
        write: (fields) =>
          redis.multi().hset(`venue:${id}`, fields).expire(`venue:${id}`, between(900, 1500)).exec(),
      });
    await Promise.all([
      warm(470, venue),
      queue(4, "dispatch"),
      denyList(30, { prefix: "bl:", command: "get" }),
    ]);
    serveIds(40, skewed(500), venue);
    serveIds(35, skewed(150, 0), (id) =>
      redis
        .pipeline()
        .geoadd("couriers:live", 13.3 + Math.random() / 5, 52.5, id)
        .setex(`courier:${id}:seen`, 30, Date.now())
        .exec(),
    );
  },
};
