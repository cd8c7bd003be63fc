import {
  bentocache,
  ioredis,
  keyv,
  nodeRedis,
  overBentocache,
  overIoredis,
  overKeyv,
  overNodeRedis,
} from "../parts/clients.js";
import { idList, page, product, sku, slug, username, words } from "../parts/content.js";
import { goodCache, limiter, queue, sessions } from "../parts/neighbours.js";
import { query, replay, serveIds, skewed } from "../parts/traffic.js";

const ONE_HOUR_MS = 60 * 60 * 1000;
const ONE_DAY_MS = 24 * ONE_HOUR_MS;

export const apps = {
  async "keyv-seconds-as-ms"() {
    const remember = overKeyv(await keyv(), 3600);
    serveIds(120, skewed(1500), (id) => remember(`item:${sku(id)}`, () => query(product(id))));
  },

  async "bentocache-seconds-as-ms"() {
    await Promise.all([goodCache(110), queue(2, "thumbnails"), limiter(15)]);
    const remember = overBentocache(await bentocache(), 600);
    serveIds(30, skewed(150), (id) => remember(`authors:${username(id)}`, () => query(idList(id))));
  },

  async "ioredis-ms-as-seconds"() {
    const remember = overIoredis(await ioredis(), ONE_HOUR_MS);
    const search = (id) => remember(`search:${words(id, 3).join(" ")}`, () => query(idList(id)));
    const nextId = skewed(20_000, 1.1);
    await replay(20_000, nextId, search);
    serveIds(150, nextId, search);
  },

  async "node-redis-ms-as-seconds"() {
    await Promise.all([goodCache(60), sessions(30)]);
    const remember = overNodeRedis(await nodeRedis(), ONE_DAY_MS);
    const render = (id) => remember(`render:/blog/${slug(id)}`, () => query(page(id)));
    const nextId = skewed(8000, 1);
    await replay(12_000, nextId, render);
    serveIds(40, nextId, render);
  },
};
