import { type Random, randomInt, seededRandom } from "@/lib/random";
import type { Database } from "@/server/redis/database";
import { exchange } from "@/server/redis/exchange";
import { type Argument, unwrap } from "@/server/redis/reply";
import { CATEGORIES, digest, preferences, product, session, USER_COUNT } from "./catalogue";
import { dumpString } from "./dump-string";
import { PRODUCT_TTL_SECONDS, popularProduct } from "./visits";

/** Enough to fill the demo's memory, so that evictions show from the first seconds. */
const WARM_PRODUCTS = 8500;

type Write = [name: string, key: string, ...args: Argument[]];

/** About how many products the shop reads in a second. */
const PRODUCT_READS_PER_SECOND = 150;

/**
 * The products that the shop's own traffic would have left in the cache, found by going back through its reads.
 * Redis's LRU clock ticks once a second, so without an age the products would tie with every key written at
 * the start, and it would evict those as readily. Sizing also relies on the ages being true to the traffic.
 */
function warmProducts(random: Random): [id: number, idleSeconds: number][] {
  const idleSeconds = new Map<number, number>();
  for (let reads = 0; idleSeconds.size < WARM_PRODUCTS; reads++) {
    const id = popularProduct(random);
    if (!idleSeconds.has(id)) idleSeconds.set(id, 2 + Math.floor(reads / PRODUCT_READS_PER_SECOND));
  }
  return [...idleSeconds];
}

const each = (count: number, write: (id: number) => Write) =>
  Array.from({ length: count }, (_, at) => write(at + 1));

function firstKeys(): Write[] {
  const random = seededRandom(1);
  const set = (key: string, value: string, [least, most]: [number, number]): Write => [
    "SET",
    key,
    value,
    "EX",
    least + randomInt(random, most - least),
  ];
  const featured = () => Array.from({ length: 40 }, () => 1 + randomInt(random, 2000));
  return [
    ...warmProducts(random).map(
      ([id, idleSeconds]): Write => [
        "RESTORE",
        `product:${id}`,
        1000 * (30 + randomInt(random, PRODUCT_TTL_SECONDS - 30)),
        dumpString(JSON.stringify(product(id))),
        "IDLETIME",
        idleSeconds,
      ],
    ),
    ...each(USER_COUNT, (id) => set(`session:${digest(`session of ${id}`)}`, session(id, "/"), [60, 1800])),
    ...each(USER_COUNT, (id) => set(`user:${id}:prefs`, preferences(id), [600, 3600])),
    ...each(200, (id) => ["ZADD", "ranking:bestsellers", Math.ceil(900 / id), id]),
    ...CATEGORIES.map((category): Write => ["SADD", `category:${category}:featured`, ...featured()]),
    [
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
    ],
  ];
}

/** Fills the cache as if the shop had been open for a while. On the direct path, since the start waits for it. */
export async function fillShop(database: Database): Promise<void> {
  const writes = firstKeys();
  const owners = await Promise.all(writes.map(([, key]) => database.ownerOf(Buffer.from(key))));
  for (const node of await database.primaries()) {
    const socket = await node.openSocket();
    const own = writes.filter((_, at) => owners[at]?.address === node.address);
    (await exchange(socket, own).finally(() => socket.destroy())).forEach(unwrap);
  }
}
