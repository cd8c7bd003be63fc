import { pick, type Random, randomInt, skewedRank } from "@/lib/random";
import {
  CATEGORIES,
  categoryPage,
  digest,
  PRODUCT_COUNT,
  product,
  searchTerm,
  session,
  USER_COUNT,
} from "./catalogue";
import { queueReceipt } from "./emails";
import { emptyCart, loadHome, loadPreferences, loadSettings, logRequest, quoteShipping } from "./faults";
import { viewOffers } from "./offers";
import { rememberSearch } from "./recent-searches";
import type { ShopClient } from "./shop-client";
import { isTokenRevoked, maybeLogOut } from "./tokens";

/** Long enough that memory, and not the TTL, limits the cache even where a busy machine slows the shop. */
export const PRODUCT_TTL_SECONDS = 3600;
/** The busiest customers use the website, so that no revoked token is tried hundreds of times. */
const REGULARS = 20;
const MOBILE_APP_SHARE = 0.2;

interface Visit {
  redis: ShopClient;
  random: Random;
  userId: number;
}

/** A mild skew, so that low memory costs several points of the hit ratio. */
export const popularProduct = (random: Random) => 1 + skewedRank(random, PRODUCT_COUNT, 0.8);

function loadProduct(redis: ShopClient, id: number) {
  return redis.remember(`product:${id}`, PRODUCT_TTL_SECONDS, 6, () => JSON.stringify(product(id)));
}

async function viewProduct({ redis, random, userId }: Visit): Promise<string> {
  const id = popularProduct(random);
  for (const shown of [id, popularProduct(random), popularProduct(random)]) await loadProduct(redis, shown);
  await quoteShipping(redis, random);
  await redis.run("LPUSH", `user:${userId}:recent`, id);
  await redis.run("LTRIM", `user:${userId}:recent`, 0, 9);
  await redis.run("EXPIRE", `user:${userId}:recent`, 3600 + randomInt(random, 3600));
  return `/products/${id}`;
}

async function browseCategory({ redis, random }: Visit): Promise<string> {
  await loadHome(redis);
  const category = pick(random, CATEGORIES);
  const page = 1 + skewedRank(random, 30, 1.4);
  await redis.remember(`page:${category}:${page}`, 600, 25, () => categoryPage(category, page));
  await redis.run("SRANDMEMBER", `category:${category}:featured`, 3);
  await redis.run("ZREVRANGE", "ranking:bestsellers", 0, 9);
  return `/${category}?page=${page}`;
}

async function search({ redis, random, userId }: Visit): Promise<string> {
  const term = searchTerm(skewedRank(random, 3000));
  await redis.remember(`search:${digest(term)}`, 600, 40, () =>
    JSON.stringify({ term, products: Array.from({ length: 20 }, () => popularProduct(random)) }),
  );
  await rememberSearch(redis, userId, term);
  return "/search";
}

async function addToCart({ redis, random, userId }: Visit): Promise<string> {
  const cart = `user:${userId}:cart`;
  await redis.run("HINCRBY", cart, popularProduct(random), 1);
  await redis.run("EXPIRE", cart, 3600);
  await redis.run("HGETALL", cart);
  await loadSettings(redis);
  return "/cart";
}

async function checkOut({ redis, random, userId }: Visit): Promise<string> {
  const { id, name, priceCents, inStock } = product(popularProduct(random));
  await redis.run(
    "XADD",
    "orders:placed",
    "MAXLEN",
    "~",
    1000,
    "*",
    "user",
    userId,
    "product",
    id,
    "cents",
    priceCents,
  );
  await redis.run("ZINCRBY", "ranking:bestsellers", 1, id);
  await emptyCart(redis, userId);
  await queueReceipt(redis, userId);
  await redis.run("DEL", `product:${id}`);
  await redis.run("PUBLISH", "orders.placed", JSON.stringify({ userId, product: name, priceCents }));
  await redis.run("PUBLISH", "cache.invalidated", `product:${id}`);
  if (inStock < 80) await redis.run("PUBLISH", "stock.low", JSON.stringify({ id, name, inStock }));
  return "/checkout";
}

/** Each page with the share of visits up to and including it. */
const PAGES = [
  [0.55, viewProduct],
  [0.75, browseCategory],
  [0.78, viewOffers],
  [0.88, search],
  [0.97, addToCart],
  [1, checkOut],
] as const;

/** One request of one customer: rate limit, token, session, then the page itself. */
export async function serveCustomer(redis: ShopClient, random: Random): Promise<void> {
  const userId = 1 + skewedRank(random, USER_COUNT, 0.9);
  const sessionKey = `session:${digest(`session of ${userId}`)}`;
  if (String(await redis.run("INCR", `ratelimit:${userId}`)) === "1")
    await redis.run("EXPIRE", `ratelimit:${userId}`, 10);
  const isMobileApp = userId > REGULARS && random() < MOBILE_APP_SHARE;
  if (isMobileApp && (await isTokenRevoked(redis, userId))) return;
  await redis.run("GET", sessionKey);
  if (random() < 0.8) await loadPreferences(redis, userId);
  const roll = random();
  const [, page] = PAGES.find(([share]) => roll < share) ?? PAGES[0];
  const path = await page({ redis, random, userId });
  await redis.run("SET", sessionKey, session(userId, path), "EX", 1800);
  if (random() < 0.15) await logRequest(redis, userId, path);
  if (isMobileApp) await maybeLogOut(redis, random, userId);
  if (random() < 0.1) {
    await redis.run("PFADD", "stats:visitors", userId);
    await redis.run("SETBIT", "stats:active-users", userId, 1);
  }
}

/** A crawler reads products that no customer looks at, which pushes popular ones out. */
export async function serveCrawler(redis: ShopClient, random: Random): Promise<void> {
  for (let count = 0; count < 4; count++) await loadProduct(redis, 1 + randomInt(random, PRODUCT_COUNT));
}
