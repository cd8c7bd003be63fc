import type { ServerMemory } from "@/lib/lru/redis-memory";
import { type Growth, REFUSALS, type Refusal } from "./facts";

/** Hotset's own tests of what it may do can be refused a few times, above all by a replica. */
const MIN_REFUSED = { OOM: 3, MISCONF: 3, NOREPLICAS: 3, READONLY: 40 };

/** MONITOR does not show a refused command, so only the server's counters and its memory can tell. */
export function refusalOf(server: Growth | null, memory: ServerMemory | null): Refusal | null {
  const counted = REFUSALS.find((refusal) => (server?.refused[refusal] ?? 0) >= MIN_REFUSED[refusal]);
  // Redis 6.0 does not count errors, and an app may have stopped trying.
  const isOver = memory?.limitBytes && memory.usedBytes > memory.limitBytes && server?.evicted === 0;
  return counted ?? (isOver && !memory.policy.startsWith("allkeys-") ? "OOM" : null);
}
