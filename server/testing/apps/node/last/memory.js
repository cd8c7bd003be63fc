// Apps whose Redis is full.
import { preload } from "../parts/by-hand.js";
import { ioredis, nodeRedis, overIoredis, overNodeRedis } from "../parts/clients.js";
import { text, uuid } from "../parts/content.js";
import { limiter } from "../parts/neighbours.js";
import { aside, between, query, replay, serve, serveIds, skewed, warm } from "../parts/traffic.js";

function unlessFull(error) {
  if (!error.message.startsWith("OOM")) throw error;
}

export const apps = {
  async "last-property-export"() {
    const site = overIoredis(await ioredis({ connectionName: "web" }), 86_400);
    const exporter = overIoredis(await ioredis({ connectionName: "portal-export" }), 86_400);
    const show = (remember, id) => remember(`property:${id}:detail`, () => query(text(id, 4500)));
    await warm(900, (id) => show(site, id));
    serveIds(110, skewed(900, 0.6), (id) => show(site, id));
    let next = 20_000;
    serve(170, () => show(exporter, next++));
  },

  async "last-map-tiles"() {
    const remember = overNodeRedis(await nodeRedis(), 86_400);
    const tile = (id) =>
      remember(`tile/14/${8100 + (id % 160)}/${5400 + Math.floor(id / 160)}.json`, () =>
        query(text(id, 3000)),
      );
    const nextTile = skewed(16_000, 0.7);
    await replay(7000, nextTile, tile);
    await limiter(15, "tiles-quota");
    serveIds(190, nextTile, tile);
  },

  async "last-bank-statements"() {
    const redis = await ioredis();
    const keep = (to, id) =>
      to.set(`statement:${uuid(id)}:html`, text(id, 7000), "EX", between(500_000, 604_800));
    await preload(redis, 1500, keep);
    const remember = overIoredis(redis, 900);
    const show = (id) => remember(`account:${40_000 + id}:overview`, () => query(text(id, 1000)));
    await warm(800, show);
    serveIds(130, skewed(800, 0.8), show);
    let next = 1501;
    serve(6, () => keep(redis, next++));
  },

  async "last-podcast-feeds"() {
    const redis = await ioredis();
    const feed = (id) =>
      aside({
        read: () => redis.get(`feed:${uuid(id)}.xml`),
        load: () => query(text(id, 5000)),
        write: (xml) => redis.set(`feed:${uuid(id)}.xml`, xml, "EX", 86_400).catch(unlessFull),
      });
    await warm(2000, feed);
    serveIds(95, skewed(6000), feed);
  },
};
