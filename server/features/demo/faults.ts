import { setTimeout as sleep } from "node:timers/promises";
import { type Random, randomInt } from "@/lib/random";
import { categoryPage, digest, preferences } from "./catalogue";
import type { ShopClient } from "./shop-client";

// The parts of the shop that are wrong on purpose, each beside its fix.

export const DEBUG_KEYS = "debug:request:";
/** Redis cannot evict them, so without a bound a demo left running would refuse writes. */
const MAX_DEBUG_KEYS = 8000;
const SHIPPING_ZONES = 240;
const HOME_FRESH_SECONDS = 4;
const HOME_BUILD_MS = 250;
const CART_LINES = 8;

export async function loadPreferences(redis: ShopClient, userId: number): Promise<void> {
  const name = redis.has("misspelt-name") ? "perfs" : "prefs";
  if ((await redis.run("GET", `user:${userId}:${name}`)) !== null) return;
  await sleep(3);
  await redis.run("SET", `user:${userId}:prefs`, preferences(userId), "EX", 3600);
}

export function quoteShipping(redis: ShopClient, random: Random): Promise<void> {
  const zone = 1 + randomInt(random, SHIPPING_ZONES);
  const ttlSeconds = redis.has("short-ttl") ? 2 : 600 + randomInt(random, 600);
  return redis.remember(`shipping:${zone}`, ttlSeconds, 12, () =>
    JSON.stringify({ zone, priceCents: 395 + 50 * (zone % 9), days: 1 + (zone % 5) }),
  );
}

export async function loadHome(redis: ShopClient): Promise<void> {
  const build = () => categoryPage("new this week", 1);
  if (redis.has("stampede")) return redis.remember("page:home", HOME_FRESH_SECONDS, HOME_BUILD_MS, build);
  await redis.run("GET", "page:home");
  // The first to find it stale rebuilds it, while the others go on serving the old copy.
  if (Date.now() - redis.shop.homeBuiltAtMs < HOME_FRESH_SECONDS * 1000) return;
  redis.shop.homeBuiltAtMs = Date.now();
  await sleep(HOME_BUILD_MS);
  await redis.run("SET", "page:home", build(), "EX", 60);
}

export async function loadSettings(redis: ShopClient): Promise<void> {
  for (let line = 0; line < (redis.has("repeated-reads") ? CART_LINES : 1); line++)
    await redis.remember("settings:shop", 3600, 5, () =>
      JSON.stringify({ vatRate: 0.2, freeFromCents: 5000 }),
    );
}

export async function logRequest(redis: ShopClient, userId: number, path: string): Promise<void> {
  if (!redis.has("unread-keys")) return;
  const record = JSON.stringify({ userId, path, at: new Date().toISOString() });
  const id = digest(`request ${redis.shop.loggedRequests++ % MAX_DEBUG_KEYS}`);
  await redis.run("SET", DEBUG_KEYS + id, record);
}

export async function emptyCart(redis: ShopClient, userId: number): Promise<void> {
  if (redis.has("keys-command")) await redis.deleteMatching(`user:${userId}:cart*`);
  else await redis.run("DEL", `user:${userId}:cart`);
}
