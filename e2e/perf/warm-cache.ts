import { type CacheTraffic, play } from "@/lib/lru/fixtures/cache-traffic";
import { SimulatedRedis } from "@/lib/lru/fixtures/simulated-redis";
import { dumpString } from "@/server/features/demo/dump-string";
import { exchange } from "@/server/redis/exchange";
import { type Command, unwrap } from "@/server/redis/reply";
import type { TestRedis } from "@/server/testing/redis";

const KEYS_AT_ONCE = 2000;

/** The state of a cache with this room for keys, after the reads of the traffic from `from` up to `reads`. */
export function simulateWarm(
  traffic: CacheTraffic,
  reads: number,
  roomBytes: number,
  policy?: string,
  from = 0,
) {
  const simulated = new SimulatedRedis(roomBytes, policy);
  play(simulated, traffic, from, reads);
  return simulated;
}

export async function usedMemory(redis: TestRedis): Promise<number> {
  const [info] = await redis.onEach("INFO", "memory");
  return Number(/used_memory:(\d+)/.exec(String(info))?.[1]);
}

/**
 * Copies a simulated cache into one real server, with each key's TTL and its idle time or frequency, as if
 * the server had run for hours. It sets the policy, and then `maxmemory`: by default to the memory in use.
 */
export async function loadWarm(
  redis: TestRedis,
  traffic: CacheTraffic,
  simulated: SimulatedRedis,
  limitBytes?: number,
): Promise<number> {
  await redis.onEach("CONFIG", "SET", "maxmemory-policy", simulated.policyName);
  const socket = await (await redis.database().ownerOf(Buffer.alloc(0))).openSocket();
  const dumps = new Map<number, Buffer>();
  const startedAt = performance.now();
  try {
    for (let from = 0; from < simulated.keys.length; from += KEYS_AT_ONCE) {
      // The keys that were loaded first have aged meanwhile, so the later ones must be as much older.
      const lateMs = performance.now() - startedAt;
      const commands = simulated.keys.slice(from, from + KEYS_AT_ONCE).map((key): Command => {
        const bytes = traffic.valueBytesOf(key.id);
        const dump = dumps.get(bytes) ?? dumpString("x".repeat(bytes));
        dumps.set(bytes, dump);
        const leftMs = Math.max(1, Math.round(key.expiresAtMs - simulated.nowMs - lateMs));
        const age = simulated.policyName.endsWith("-lfu")
          ? ["FREQ", simulated.frequency(key)]
          : ["IDLETIME", simulated.idleSeconds(key) + Math.round(lateMs / 1000)];
        return ["RESTORE", traffic.nameOf(key.id), Number.isFinite(leftMs) ? leftMs : 0, dump, ...age];
      });
      (await exchange(socket, commands, 60_000)).forEach(unwrap);
    }
  } finally {
    socket.destroy();
  }
  const limit = Math.round(limitBytes ?? (await usedMemory(redis)));
  await redis.onEach("CONFIG", "SET", "maxmemory", limit);
  return limit;
}
