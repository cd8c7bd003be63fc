import { randomUUID } from "node:crypto";
import { ioredis, keyv, nodeRedis, overIoredis, overKeyv } from "../parts/clients.js";
import { idList, product, sku } from "../parts/content.js";
import { goodCache, queue, sessions } from "../parts/neighbours.js";
import { aside, query, serveIds, skewed } from "../parts/traffic.js";

export const apps = {
  async "keyv-timestamp"() {
    const remember = overKeyv(await keyv({ namespace: "storefront" }), 600_000);
    serveIds(40, skewed(400), (id) => remember(`product:${id}:${Date.now()}`, () => query(product(id))));
  },

  async "ioredis-request-id"() {
    await Promise.all([goodCache(160), sessions(30), queue(2)]);
    const remember = overIoredis(await ioredis(), 300);
    serveIds(25, skewed(200), (id) =>
      remember(`api:/v2/recommendations?user=${id}&requestId=${randomUUID()}`, () => query(idList(id), 60)),
    );
  },

  async "node-redis-hash-field"() {
    const redis = await nodeRedis();
    serveIds(30, skewed(60), (id) => {
      const [key, field] = [`quotes:${sku(id)}`, `EUR|${new Date().toISOString()}`];
      return aside({
        read: () => redis.hGet(key, field),
        load: () => query(product(id).priceCents),
        write: (cents) => redis.multi().hSet(key, field, cents).expire(key, 900).exec(),
      });
    });
  },
};
