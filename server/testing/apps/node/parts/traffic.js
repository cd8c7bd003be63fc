import { createHash } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";

const TICK_MS = 10;
const WARM_AT_ONCE = 200;

/** The app's own count of its cache's look-ups. */
export const totals = { hits: 0, misses: 0 };

export const between = (low, high) => low + Math.floor(Math.random() * (high - low + 1));
export const chance = (share) => Math.random() < share;
export const pick = (items) => items[between(0, items.length - 1)];
export const range = (count) => Array.from({ length: count }, (_, at) => at + 1);
export const digest = (text, algorithm = "md5", encoding = "hex") =>
  createHash(algorithm).update(String(text)).digest(encoding);

/** Gives a function that draws ids from 1 to `count` by Zipf's law, so that low ids are the popular ones. */
export function skewed(count, exponent = 0.9) {
  let sum = 0;
  const bounds = range(count).map((id) => {
    sum += id ** -exponent;
    return sum;
  });
  return () => {
    const target = Math.random() * sum;
    let [low, high] = [0, count - 1];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (bounds[middle] < target) low = middle + 1;
      else high = middle;
    }
    return low + 1;
  };
}

/** Starts requests at random moments, as visitors do, and does not wait for them. A failed one ends the app. */
export function serve(perSecond, request) {
  const gapMs = () => (-Math.log(1 - Math.random()) * 1000) / perSecond;
  let dueMs = performance.now() + gapMs();
  setInterval(() => {
    // After a stall of the machine, a burst would look like a stampede.
    dueMs = Math.max(dueMs, performance.now() - 10 * TICK_MS);
    for (; dueMs <= performance.now(); dueMs += gapMs()) request();
  }, TICK_MS);
}

/** Serves requests for the ids that `nextId` draws. */
export const serveIds = (perSecond, nextId, request) => serve(perSecond, () => request(nextId()));

/** Stands for the database. */
export async function query(result, ms = between(4, 20)) {
  await sleep(ms);
  return result;
}

/** Counts one look-up. `lookUp` gets a function to call when it goes to the database. */
export async function counted(lookUp) {
  let outcome = "hits";
  const value = await lookUp(() => {
    outcome = "misses";
  });
  totals[outcome]++;
  return value;
}

/** Cache-aside: reads, and on a miss loads and writes. */
export function aside({ read, load, write }) {
  return counted(async (missed) => {
    const cached = await read();
    if (cached !== null && cached !== undefined) return cached;
    missed();
    const value = await load();
    await write(value);
    return value;
  });
}

/** Plays `count` earlier requests at full speed, so that the cache is as it would be after hours. */
export const replay = (count, nextId, request) => warm(count, () => request(nextId()));

/** Calls `request` with each of 1 to `count`, many at once. */
export async function warm(count, request) {
  const ids = range(count).values();
  const lane = async () => {
    for (const id of ids) await request(id);
  };
  await Promise.all(range(WARM_AT_ONCE).map(lane));
}
