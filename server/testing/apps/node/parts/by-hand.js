// What apps without a cache library write for themselves.
import { ioredis } from "./clients.js";
import { pick, query, range, totals } from "./traffic.js";

const BATCH = 2000;

/** Gives a function that lends any one of `size` connections. */
export async function pool(size, options) {
  const connections = await Promise.all(range(size).map(() => ioredis(options)));
  return () => pick(connections);
}

/** Opens a connection for one request, as a serverless function does. */
export async function connected(request, options) {
  const redis = await ioredis({ enableReadyCheck: false, ...options });
  await request(redis);
  await redis.quit();
}

/** Lets `add` queue the commands for each of 1 to `count`, and sends them in pipelines. */
export async function preload(redis, count, add) {
  for (let first = 1; first <= count; first += BATCH) {
    const pipeline = redis.pipeline();
    for (let id = first; id < first + BATCH && id <= count; id++) add(pipeline, id);
    await pipeline.exec();
  }
}

/** One MGET, one query for all that it lacks, and one pipeline in which `fill` may store each of those. */
export async function manyAside(redis, ids, keyOf, fill) {
  const wanted = [...new Set(ids)];
  const values = await redis.mget(wanted.map(keyOf));
  const lacking = wanted.filter((_, at) => values[at] === null);
  totals.hits += wanted.length - lacking.length;
  totals.misses += lacking.length;
  if (lacking.length === 0) return;
  const pipeline = redis.pipeline();
  for (const id of await query(lacking)) fill(pipeline, keyOf(id), id);
  await pipeline.exec();
}

/** Redis gives an absent collection as an empty one. */
export const unlessEmpty = (collection) => (Object.keys(collection).length > 0 ? collection : null);
