import { randomUUID } from "node:crypto";
import { ioredis, keyv, nodeRedis, overIoredis, overKeyv } from "../parts/clients.js";
import { idList, product, sku } from "../parts/content.js";
import { goodCache, queue, sessions } from "../parts/neighbours.js";
import { aside, query, serve, skewed } from "../parts/traffic.js";

export const apps = {
  async "keyv-timestamp"() {
    const remember = overKeyv(await keyv({ namespace: "storefront" }), 600_000);
    const nextId = skewed(400);
    serve(40, (id = nextId()) => remember(`product:${id}:${Date.now()}`, () => query(product(id))));
  },

  async "ioredis-request-id"() {
    await Promise.all([goodCache(160), sessions(30), queue(2)]);
    const remember = overIoredis(await ioredis(), 300);
    const nextId = skewed(200);
    serve(25, (id = nextId()) =>
      remember(`api:/v2/recommendations?user=${id}&requestId=${randomUUID()}`, () => query(idList(id), 60)),
    );
  },

  async "node-redis-hash-field"() {
    const redis = await nodeRedis();
    const nextId = skewed(60);
    serve(30, (id = nextId()) => {
      const [key, field] = [`quotes:${sku(id)}`, `EUR|${new Date().toISOString()}`];
      return aside({
        read: () => redis.hGet(key, field),
        load: () => query(product(id).priceCents),
        write: (cents) => redis.multi().hSet(key, field, cents).expire(key, 900).exec(),
      });
    });
  },
};
