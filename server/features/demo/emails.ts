import { setTimeout as sleep } from "node:timers/promises";
import { asArray, asText } from "@/server/redis/reply";
import type { ShopClient } from "./shop-client";

// The shop's job queue. Its worker asks for absent keys all day, which Redis counts as misses, and nothing is wrong.
// No key here has a TTL, so the demo's volatile-lru never evicts a job.

/** The hash tag keeps a cluster's lists on one node, as RPOPLPUSH needs. */
const QUEUE = "jobs:{emails}";
const POLL_MS = 400;
const SEND_MS = 40;
const RETRY_MS = 1500;
/** The mail server refuses the first try of one job in so many. */
const REFUSED_ONE_IN = 25;

export async function queueReceipt(redis: ShopClient, userId: number): Promise<void> {
  const id = String(await redis.run("INCR", `${QUEUE}:last-id`));
  await redis.run("HSET", `${QUEUE}:job:${id}`, "template", "receipt", "user", userId, "tries", 0);
  await redis.run("LPUSH", `${QUEUE}:waiting`, id);
}

/** Returns false if no job was waiting. */
async function sendNext(redis: ShopClient): Promise<boolean> {
  const taken = await redis.run("RPOPLPUSH", `${QUEUE}:waiting`, `${QUEUE}:active`);
  if (taken === null) return false;
  const id = asText(taken);
  const job = `${QUEUE}:job:${id}`;
  await redis.run("HGETALL", job);
  const tries = Number(await redis.run("HINCRBY", job, "tries", 1));
  await sleep(SEND_MS);
  const isRefused = tries === 1 && Number(id) % REFUSED_ONE_IN === 0;
  if (isRefused) await redis.run("ZADD", `${QUEUE}:delayed`, Date.now() + RETRY_MS, id);
  else await redis.run("DEL", job);
  await redis.run("LREM", `${QUEUE}:active`, 1, id);
  return true;
}

async function poll(redis: ShopClient): Promise<void> {
  if (String(await redis.run("EXISTS", `${QUEUE}:paused`)) === "1") return;
  for (const id of asArray(await redis.run("ZRANGEBYSCORE", `${QUEUE}:delayed`, 0, Date.now())).map(asText)) {
    await redis.run("LPUSH", `${QUEUE}:waiting`, id);
    await redis.run("ZREM", `${QUEUE}:delayed`, id);
  }
  while (await sendNext(redis));
}

export async function runEmailWorker(redis: ShopClient, signal: AbortSignal): Promise<void> {
  // As in the shop, a turn that fails is followed by the next.
  while (!signal.aborted) await Promise.allSettled([poll(redis), sleep(POLL_MS, undefined, { signal })]);
}
