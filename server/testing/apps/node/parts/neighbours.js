// What shares a Redis with a cache. Each starts its own steady traffic, at so many requests a second.
import { randomBytes } from "node:crypto";
import { address, ioredis, nodeRedis, overIoredis } from "./clients.js";
import { email, ip, user, uuid } from "./content.js";
import { between, chance, query, serve, serveIds, skewed, warm } from "./traffic.js";

/** About 35 commands a job, with those of its scripts. */
export async function queue(perSecond, name = "emails", options = { removeOnComplete: 200 }) {
  const { Queue, Worker } = await import("bullmq");
  const jobs = new Queue(name, { connection: address, defaultJobOptions: options });
  const work = async (job) => {
    await query(null, between(20, 120));
    if (job.opts.attempts > 1 && chance(0.05)) throw new Error("The other side timed out.");
  };
  await new Worker(name, work, { connection: address, concurrency: 4 }).waitUntilReady();
  serve(perSecond, () => jobs.add("send", { to: email(between(1, 5000)) }));
  return jobs;
}

/** The calls that express-session makes on its store. A few visitors bring the cookie of a session that has ended. */
export async function sessions(perSecond, { db = 0, prefix } = {}) {
  const { RedisStore } = await import("connect-redis");
  const store = new RedisStore({ client: await nodeRedis({ db }), prefix });
  const newId = () => randomBytes(24).toString("base64url");
  const cookie = () => ({
    originalMaxAge: 86_400_000,
    expires: new Date(Date.now() + 86_400_000),
    path: "/",
  });
  const ids = [];
  const signIn = (visitor) => {
    ids[visitor] = newId();
    return store.set(ids[visitor], { cookie: cookie(), userId: visitor });
  };
  await warm(600, signIn);
  const nextVisitor = skewed(600, 0.6);
  serve(perSecond, async () => {
    const visitor = nextVisitor();
    const id = chance(0.04) ? newId() : ids[visitor];
    const session = await store.get(id);
    await query(null);
    if (!session) await signIn(visitor);
    else if (chance(0.15)) await store.set(id, { ...session, cookie: cookie(), lastSeen: Date.now() });
    else await store.touch(id, { ...session, cookie: cookie() });
  });
}

export async function limiter(perSecond, keyPrefix = "rlflx") {
  const { RateLimiterRedis } = await import("rate-limiter-flexible");
  const limits = new RateLimiterRedis({ storeClient: await ioredis(), keyPrefix, points: 100, duration: 10 });
  const nextVisitor = skewed(3000, 0.7);
  // A visitor over the limit is refused with something that is no Error.
  const passOnErrors = (reason) => (reason instanceof Error ? Promise.reject(reason) : null);
  serve(perSecond, () => limits.consume(ip(nextVisitor())).catch(passOnErrors));
}

/** A limiter made by hand, with the window's number in the key. */
export async function windowLimiter(perSecond) {
  const redis = await ioredis();
  const nextClient = skewed(800, 0.7);
  serve(perSecond, async () => {
    const key = `quota:${uuid(nextClient())}:${Math.floor(Date.now() / 10_000)}`;
    if (Number(await redis.get(key)) < 500) await redis.multi().incr(key).expire(key, 20).exec();
  });
}

export async function locks(perSecond) {
  const { default: Redlock } = await import("redlock");
  const redlock = new Redlock([await ioredis()], { retryCount: 50, retryDelay: 50 });
  serve(perSecond, async () => {
    const lock = await redlock.lock(`locks:invoice:${between(1, 4000)}`, 10_000);
    await query(null, between(10, 60));
    await lock.unlock();
  });
}

/** Every request checks that its token has not been revoked, and few have. */
export async function denyList(perSecond, { prefix = "revoked:jti:", command = "exists" } = {}) {
  const redis = await ioredis();
  const revoke = (id) => redis.set(prefix + uuid(id), "1", "EX", between(600, 3600));
  await warm(40, (id) => revoke(id * 50));
  const nextToken = skewed(2000, 0.6);
  serve(perSecond, () =>
    chance(0.002) ? revoke(between(500, 2000)) : redis[command](prefix + uuid(nextToken())),
  );
}

/** A second cache that works, so that a sick family is only a part of the reads. */
export async function goodCache(perSecond, keyOf = (id) => `user:${id}`, db = 0) {
  const redis = await ioredis({ db });
  const remember = overIoredis(redis, 3600);
  await warm(1500, (id) => redis.set(keyOf(id), JSON.stringify(user(id)), "EX", between(60, 3600)));
  serveIds(perSecond, skewed(1600), (id) => remember(keyOf(id), () => query(user(id))));
}
