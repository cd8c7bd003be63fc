import { setTimeout as sleep } from "node:timers/promises";
import type { CacheTraffic } from "@/lib/lru/fixtures/cache-traffic";
import { exchange } from "@/server/redis/exchange";
import type { Command } from "@/server/redis/reply";
import type { TestRedis } from "@/server/testing/redis";

const TICK_MS = 20;

/**
 * Plays the reads from `from` up to `to` on one real server, one each millisecond, and stores what misses.
 * Gives the hit ratio. It keeps to the clock because Redis's idle times and TTLs do.
 */
export async function readPaced(redis: TestRedis, traffic: CacheTraffic, from: number, to: number) {
  const socket = await (await redis.database().ownerOf(Buffer.alloc(0))).openSocket();
  const startedAt = performance.now();
  let hits = 0;
  try {
    for (let at = from; at < to; ) {
      const due = Math.min(to, from + performance.now() - startedAt + TICK_MS);
      // A key is asked for once in a batch, since its second read must see the first one's fill.
      const ids = new Set<number>();
      for (; at < due && !ids.has(traffic.ids[at] ?? 0); at++) ids.add(traffic.ids[at] ?? 0);
      const reads = [...ids].map((id): Command => ["GET", traffic.nameOf(id)]);
      const replies = reads.length > 0 ? await exchange(socket, reads, 60_000) : [];
      const fills = [...ids]
        .filter((_, nth) => replies[nth] === null)
        .map((id): Command => {
          const ttlMs = Math.round(traffic.ttlMsOf(id));
          const expiry = Number.isFinite(ttlMs) ? ["PX", ttlMs] : [];
          return ["SET", traffic.nameOf(id), "x".repeat(traffic.valueBytesOf(id)), ...expiry];
        });
      if (fills.length > 0) await exchange(socket, fills, 60_000);
      hits += ids.size - fills.length;
      if (at >= due) await sleep(TICK_MS);
    }
  } finally {
    socket.destroy();
  }
  return hits / (to - from);
}
