// Apps whose misses are no cache's misses.
import { randomUUID } from "node:crypto";
import { ioredis, nodeRedis } from "../parts/clients.js";
import { sku, username, uuid } from "../parts/content.js";
import { denyList, goodCache, limiter, queue, sessions } from "../parts/neighbours.js";
import { between, chance, query, serve, serveIds, skewed, warm } from "../parts/traffic.js";

export const apps = {
  async "bullmq-alone"() {
    await queue(6, "notifications");
    await queue(3, "video-encode", { attempts: 3, backoff: { type: "exponential", delay: 1000 } });
  },

  async "node-redis-idempotency"() {
    await Promise.all([goodCache(50, (id) => `merchant:${id}`), limiter(15)]);
    const redis = await nodeRedis();
    const charge = async (token) => {
      const key = `idempotency:${token}`;
      if (await redis.get(key)) return;
      if (!(await redis.set(key, '{"state":"pending"}', { NX: true, EX: 60 }))) return;
      await redis.set(key, JSON.stringify(await query({ status: 201, chargeId: randomUUID() }, 80)), {
        EX: 86_400,
      });
    };
    serve(25, async () => {
      const token = randomUUID();
      await charge(token);
      if (chance(0.03)) setTimeout(charge, between(500, 3000), token);
    });
  },

  async "ioredis-carts"() {
    await Promise.all([sessions(25), goodCache(40, (id) => `sku:${sku(id)}`)]);
    const redis = await ioredis();
    const addToCart = (id) => redis.hincrby(`cart:${uuid(id)}`, sku(between(1, 500)), 1);
    const savePreferences = (id) => redis.set(`prefs:${username(id)}`, JSON.stringify({ dark: chance(0.5) }));
    await warm(1000, (id) => Promise.all([addToCart(id * 3), savePreferences(id * 2)]));
    // Most visitors have no cart, and half have saved no preferences.
    serveIds(60, skewed(3000, 0.5), async (id) => {
      await Promise.all([redis.hgetall(`cart:${uuid(id)}`), redis.get(`prefs:${username(id)}`)]);
      await redis.zincrby("popular:products", 1, sku(between(1, 500)));
      await query(null);
      if (chance(0.08)) await addToCart(id);
      else if (chance(0.02)) await redis.del(`cart:${uuid(id)}`);
      else if (chance(0.01)) await savePreferences(id);
    });
  },

  async "connect-redis-sign-ins"() {
    await Promise.all([sessions(5), limiter(2, "login_fail_ip"), denyList(6)]);
  },
};
