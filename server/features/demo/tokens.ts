import type { Random } from "@/lib/random";
import { digest } from "./catalogue";
import type { ShopClient } from "./shop-client";

// The deny list of the shop's mobile app. Hardly any token is revoked, so nearly every look-up misses, as it should.

/** An entry need not outlive its token, and expires long before it is idle enough to be evicted. */
const TOKEN_LIFE_SECONDS = 120;
const LOG_OUT_SHARE = 0.03;

function denyListKey(userId: number): string {
  // Each customer's token is renewed at a moment of its own.
  const renewals = Math.floor((Date.now() / 1000 + userId) / TOKEN_LIFE_SECONDS);
  return `revoked:${digest(`token ${renewals} of ${userId}`)}`;
}

export async function isTokenRevoked(redis: ShopClient, userId: number): Promise<boolean> {
  return String(await redis.run("EXISTS", denyListKey(userId))) === "1";
}

export async function maybeLogOut(redis: ShopClient, random: Random, userId: number): Promise<void> {
  if (random() < LOG_OUT_SHARE) await redis.run("SET", denyListKey(userId), 1, "EX", TOKEN_LIFE_SECONDS);
}
