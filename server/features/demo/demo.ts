import { setMaxListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { seededRandom } from "@/lib/random";
import type { Profile, Target, Topology } from "@/lib/schemas/connection";
import { type Fault, faultSchema } from "@/lib/schemas/demo";
import { Database } from "@/server/redis/database";
import { Ledgers } from "@/server/redis/ledger";
import { openDeployment } from "@/server/redis/open-deployment";
import { ThrowawayRedis } from "@/server/runtime/throwaway-redis/throwaway-redis";
import { runEmailWorker } from "./emails";
import { DEBUG_KEYS } from "./faults";
import { fillShop } from "./first-keys";
import { PORTAL } from "./portal/laravel-client";
import { openPortal, type Portal } from "./portal/portal";
import { ShopClient, type ShopState } from "./shop-client";
import { serveCrawler, serveCustomer } from "./visits";

const WORKERS = 4;
const VISITS_PER_SECOND = 90;
/** A fixed share, so that on a slow machine too the healthy portal does not hide the shop's misses. */
const VISITS_PER_PORTAL_REQUEST = 40;
/** For each primary. An empty cluster node or replicated primary already uses about 2 MB of it. */
const lowMemory = (topology: Topology) => (topology === "cluster" ? "5mb" : "12mb");
const ENOUGH_MEMORY = "64mb";

/** Two slow waves that never line up, and a crawler that comes by for 20 s in every 90. */
function trafficAt(seconds: number) {
  const busyness = 1 + 0.35 * Math.sin(seconds / 7) + 0.25 * Math.sin(seconds / 31);
  return {
    visitsPerSecond: VISITS_PER_SECOND * busyness,
    crawlerShare: seconds % 90 > 35 && seconds % 90 < 55 ? 0.1 : 0,
  };
}

async function connect(
  target: Target,
  name: string,
  shop: ShopState,
  signal: AbortSignal,
): Promise<ShopClient> {
  // A ledger of its own: to Hotset, the shop is an application like any other.
  const deployment = await openDeployment(target, { ledgers: new Ledgers(), name, noTouch: false });
  signal.addEventListener("abort", () => deployment.close());
  return new ShopClient(new Database(deployment, 0), shop);
}

async function work(redis: ShopClient, portal: Portal, seed: number, signal: AbortSignal): Promise<void> {
  const random = seededRandom(seed);
  const openedAt = Date.now();
  for (let visits = 0; !signal.aborted; visits++) {
    if (visits % VISITS_PER_PORTAL_REQUEST === 0) portal.serve().catch(() => {});
    const { visitsPerSecond, crawlerShare } = trafficAt((Date.now() - openedAt) / 1000);
    const serve = random() < crawlerShare ? serveCrawler : serveCustomer;
    // People edit the demo's keys and fail its servers over; the shop just takes the next customer.
    await Promise.all([serve(redis, random).catch(() => {}), sleep((1000 * WORKERS) / visitsPerSecond)]);
  }
}

export interface Demo {
  profile: Profile;
  /** Those that are not fixed. */
  faults: ReadonlySet<Fault>;
  /** Changes the shop or its server, as its developers would. Hotset learns of it from the traffic alone. */
  setFixed(fault: Fault, isFixed: boolean): Promise<void>;
  stop(): Promise<void>;
}

/** Real throwaway Redis, with a simulated shop as its client. */
export async function startDemo(binary: string, topology: Topology): Promise<Demo> {
  const throwaway = await ThrowawayRedis.start(binary, topology, {
    // Only keys with a TTL are evicted, which keeps the queues' jobs safe.
    config: [`maxmemory ${lowMemory(topology)}`, "maxmemory-policy volatile-lru"],
  });
  const closing = new AbortController();
  // Every connection and sleeping worker listens, which is more than the ten at which Node warns of a leak.
  setMaxListeners(32, closing.signal);
  const stop = () => {
    closing.abort();
    return throwaway.stop();
  };
  const shop: ShopState = { faults: new Set(faultSchema.options), homeBuiltAtMs: 0, loggedRequests: 0 };
  const workers: ShopClient[] = [];
  try {
    const open = (name: string) => connect(throwaway.target, name, shop, closing.signal);
    let portal: Portal | undefined;
    for (let worker = 1; worker <= WORKERS; worker++) {
      const redis = await open(`shop-web-${worker}`);
      workers.push(redis);
      if (worker === 1) await fillShop(redis.database);
      // After the shop's first keys, which would push its keys out.
      portal ??= await openPortal(await open("portal-web"), closing.signal);
      void work(redis, portal, worker, closing.signal);
    }
    void runEmailWorker(await open("shop-email-worker"), closing.signal);
  } catch (error) {
    await stop();
    throw error;
  }
  return {
    profile: {
      name: "Demo shop",
      environment: null,
      readOnly: false,
      target: throwaway.target,
      laravel: PORTAL,
    },
    faults: shop.faults,
    async setFixed(fault, isFixed) {
      if (fault === "low-memory") {
        const limit = isFixed ? ENOUGH_MEMORY : lowMemory(topology);
        // People shut the demo's servers down to watch a failover; one that answers is enough.
        await Promise.any(
          throwaway.servers.map((server) => throwaway.send(server, ["CONFIG", "SET", "maxmemory", limit])),
        ).catch((error: AggregateError) => Promise.reject(error.errors[0]));
      }
      if (isFixed) shop.faults.delete(fault);
      else shop.faults.add(fault);
      if (fault === "unread-keys" && isFixed) await workers[0]?.sweep(`${DEBUG_KEYS}*`);
    },
    stop,
  };
}
