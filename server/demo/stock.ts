import { randomInt, seededRandom } from "@/lib/random";
import { CATEGORIES, digest, preferences, product, session, USER_COUNT } from "./catalogue";
import type { ShopClient } from "./shop-client";
import { PRODUCT_TTL_SECONDS } from "./visits";

/** Enough to fill the demo's memory, so that evictions show from the first seconds. */
const WARM_PRODUCTS = 8500;
const BATCH = 250;

async function inBatches(count: number, write: (id: number) => Promise<unknown>): Promise<void> {
  // The most popular ids go last, which leaves them the most recently used.
  for (let top = count; top > 0; top -= BATCH) {
    await Promise.all(Array.from({ length: Math.min(BATCH, top) }, (_, offset) => write(top - offset)));
  }
}

/** Fills the cache as if the shop had been open for a while. */
export async function stockShop(redis: ShopClient): Promise<void> {
  const random = seededRandom(1);
  await inBatches(WARM_PRODUCTS, (id) =>
    redis.run(
      "SET",
      `product:${id}`,
      JSON.stringify(product(id)),
      "EX",
      30 + randomInt(random, PRODUCT_TTL_SECONDS - 30),
    ),
  );
  await inBatches(USER_COUNT, (id) =>
    redis.run(
      "SET",
      `session:${digest(`session of ${id}`)}`,
      session(id, "/"),
      "EX",
      60 + randomInt(random, 1740),
    ),
  );
  await inBatches(USER_COUNT, (id) =>
    redis.run("SET", `user:${id}:prefs`, preferences(id), "EX", 600 + randomInt(random, 3000)),
  );
  await inBatches(200, (id) => redis.run("ZADD", "ranking:bestsellers", Math.ceil(900 / id), id));
  for (const category of CATEGORIES) {
    await redis.run(
      "SADD",
      `category:${category}:featured`,
      ...Array.from({ length: 40 }, () => 1 + randomInt(random, 2000)),
    );
  }
  await redis.run(
    "GEOADD",
    "stores:locations",
    -0.1276,
    51.5072,
    "london",
    2.3522,
    48.8566,
    "paris",
    13.405,
    52.52,
    "berlin",
  );
}
