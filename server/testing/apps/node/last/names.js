// Apps whose keys have the wrong names.
import { preload } from "../parts/by-hand.js";
import { ioredis, nodeRedis, overIoredis, overNodeRedis } from "../parts/clients.js";
import { page, text } from "../parts/content.js";
import { goodCache, limiter, queue, sessions } from "../parts/neighbours.js";
import { aside, between, digest, query, serveIds, skewed, warm } from "../parts/traffic.js";

const AIRPORTS = "AMS BCN CDG DUB FRA HEL LHR LIS MAD OSL PRG VIE WAW ZRH".split(" ");

export const apps = {
  async "last-flight-search"() {
    const remember = overNodeRedis(await nodeRedis(), 600);
    await Promise.all([goodCache(70, (id) => `traveller:${id}:prefs`), sessions(20)]);
    serveIds(22, skewed(180), (id) => {
      const route = `${AIRPORTS[id % 14]}-${AIRPORTS[(id + 1 + Math.floor(id / 14)) % 14]}`;
      return remember(`fares:${route}:${new Date().toISOString()}:economy`, () => query(text(id, 1800), 90));
    });
  },

  async "last-vehicle-history"() {
    const redis = await ioredis();
    const vin = (id) => `WVWZZZ${digest(id).slice(0, 5)}${400_000 + id}`.toUpperCase();
    const store = (to, id) => to.setex(`vehicle:${vin(id).toLowerCase()}`, 21_600, text(id, 700));
    await preload(redis, 1800, store);
    await limiter(35, "rl:dealer");
    serveIds(35, skewed(2500, 0.8), (id) =>
      aside({
        read: () => redis.get(`vehicle:${vin(id)}`),
        load: () => query(id),
        write: () => store(redis, id),
      }),
    );
  },

  async "last-shelf-stock"() {
    const [site, feed] = await Promise.all([nodeRedis(), ioredis({ db: 2, connectionName: "stock-feed" })]);
    const key = (id) => `availability:store-${(id % 24) + 100}:${700_000 + id}`;
    const publish = (to, id) => to.set(key(id), JSON.stringify({ onShelf: between(0, 60) }), "EX", 1800);
    await preload(feed, 3000, publish);
    await Promise.all([goodCache(110, (id) => `article:${700_000 + id}`), queue(1, "picking")]);
    serveIds(12, skewed(3000, 0), (id) => publish(feed, id));
    serveIds(45, skewed(3000), (id) =>
      aside({ read: () => site.get(key(id)), load: () => query(id), write: () => {} }),
    );
  },

  async "last-help-centre"() {
    const remember = overIoredis(await ioredis(), 14_400);
    let build = "4be91c7";
    const show = (id) =>
      remember(`ssr:${build}:/${["en", "de", "fr"][id % 3]}/articles/${3600 + id}`, () =>
        query(page(id, 4000), 30),
      );
    await Promise.all([warm(2200, show), sessions(10)]);
    serveIds(85, skewed(2300, 0.8), show);
    setTimeout(() => {
      build = "d02f6a3";
    }, 17_000);
  },
};
