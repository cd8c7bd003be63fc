// Misses that are no cache's misses, under names that do not say so.
import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { preload } from "../parts/by-hand.js";
import { ioredis } from "../parts/clients.js";
import { idList, ip, text, username } from "../parts/content.js";
import { denyList, goodCache } from "../parts/neighbours.js";
import { between, chance, digest, query, range, serve, serveIds, skewed } from "../parts/traffic.js";

const TAKE_TOKEN = `
  local bucket = redis.call("HMGET", KEYS[1], "n", "at")
  local tokens = math.min(10, (bucket[1] or 10) + (ARGV[1] - (bucket[2] or ARGV[1])) / 200)
  if tokens < 1 then return 0 end
  redis.call("HSET", KEYS[1], "n", tokens - 1, "at", ARGV[1])
  return redis.call("PEXPIRE", KEYS[1], 2000)`;

export const apps = {
  async "handmade-polled-results"() {
    const web = await ioredis();
    const work = async (redis) => {
      for (;;) {
        const [, id] = await redis.brpop("w", 0);
        await redis.setex(`r:${id}`, 300, await query(text(id, 200), between(600, 2000)));
      }
    };
    for (const _ of range(10)) work(await ioredis());
    serve(4, async () => {
      const id = randomUUID();
      await web.lpush("w", id);
      while (!(await web.get(`r:${id}`))) await sleep(200);
    });
  },

  async "handmade-gatekeepers"() {
    await Promise.all([goodCache(30, (id) => `a:${id}`), denyList(60, { prefix: "t:", command: "get" })]);
    const [visits, gate] = await Promise.all([ioredis(), ioredis()]);
    const open = (to, id) => to.hset(`s:${digest(id)}`, { u: id }).expire(`s:${digest(id)}`, 1800);
    await preload(visits, 500, open);
    const nextVisitor = skewed(500, 0.6);
    serve(30, async () => {
      const id = chance(0.15) ? between(501, 1e9) : nextVisitor();
      if (await visits.hget(`s:${digest(id)}`, "u")) await visits.expire(`s:${digest(id)}`, 1800);
      else await open(visits.multi(), between(501, 1e9)).exec();
    });
    // No address is blocked today.
    serveIds(40, skewed(1500, 0.7), (id) => gate.exists(`x:${ip(id)}`));
  },

  async "handmade-limiters"() {
    await goodCache(40, (id) => `e_${id}`);
    const [buckets, pauses] = await Promise.all([ioredis(), ioredis()]);
    buckets.defineCommand("take", { numberOfKeys: 1, lua: TAKE_TOKEN });
    serveIds(40, skewed(1000, 0.7), (id) => buckets.take(`b_${id}`, Date.now()));
    // A user may post once in three seconds.
    serveIds(20, skewed(200, 0.7), async (id) => {
      if (!(await pauses.get(`c_${id}`))) await pauses.set(`c_${id}`, 1, "EX", 3);
    });
  },

  async "handmade-seen-events"() {
    const redis = await ioredis();
    const receive = async (id) => {
      if (await redis.exists(`ev/${id}`)) return;
      await redis.set(`ev/${id}`, await query("1"), "EX", 259_200);
    };
    await preload(redis, 20_000, (to) => to.set(`ev/${randomUUID()}`, "1", "EX", between(60, 259_200)));
    serve(35, () => {
      const id = randomUUID();
      if (chance(0.02)) setTimeout(receive, between(1000, 5000), id);
      return receive(id);
    });
  },

  async "handmade-presence"() {
    const [sockets, web, listener] = await Promise.all([ioredis(), ioredis(), ioredis()]);
    await listener.psubscribe("room.*");
    const beat = (to, id) => to.setex(`p.${id * 7}`, 15, 1);
    await preload(sockets, 150, beat);
    let turn = 0;
    serve(30, () => beat(sockets, 1 + (turn++ % 150)));
    serveIds(10, skewed(150, 0.4), (id) => web.mget(idList(id).map((friend) => `p.${friend % 1050}`)));
    serve(15, () => web.publish(`room.${between(1, 30)}`, text(turn, 60)));
  },

  async "handmade-write-behind"() {
    const [web, saver] = await Promise.all([ioredis(), ioredis()]);
    await preload(web, 600, (to, id) => to.zadd("s4", between(1, 9000), username(id)));
    const nextId = skewed(1500, 0.7);
    serveIds(40, nextId, (id) => web.multi().incr(`n:${id}`).zincrby("s4", 1, username(id)).exec());
    // A page adds the points that are not saved yet, and mostly there are none.
    serveIds(50, nextId, (id) => Promise.all([web.get(`n:${id}`), web.zrevrank("s4", username(id))]));
    setInterval(async () => {
      for await (const keys of saver.scanStream({ match: "n:*", count: 200 }))
        if (keys.length > 0) await query(await saver.multi().mget(keys).del(keys).exec());
    }, 8000);
  },
};
