import type { ServerMemory } from "@/lib/lru/redis-memory";
import { sumIfKnown, sumOf } from "@/lib/sum";
import { type Info, infoNumber, infoPart, keysInAllDbs } from "@/server/redis/info";

/** Redis evicts just enough, so a full server stays about at its limit. */
const FULL_SHARE = 0.9;

/** No verdict on memory can do without these. */
export const MEMORY_FIELDS = [
  "used_memory",
  "used_memory_startup",
  "maxmemory",
  "maxmemory_policy",
  "evicted_keys",
];

/** What else does not grow with the keys. Each version of Redis has only some of these. */
const BUFFER_FIELDS = [
  "used_memory_scripts",
  "mem_clients_normal",
  "mem_clients_slaves",
  "mem_replication_backlog",
  "mem_aof_buffer",
  "mem_cluster_links",
];

function readNodeMemory(info: Info) {
  const all = infoNumber(info, "used_memory");
  const startup = infoNumber(info, "used_memory_startup");
  const limit = infoNumber(info, "maxmemory");
  const evicted = infoNumber(info, "evicted_keys");
  const policy = info.get("maxmemory_policy");
  if (!all || startup === null || limit === null || evicted === null || !policy) return null;
  const uncounted = infoNumber(info, "mem_not_counted_for_evict") ?? 0;
  const buffers = sumOf(BUFFER_FIELDS, (field) => infoNumber(info, field) ?? 0);
  // Redis lists an error only once it has happened.
  const refused = infoPart(info.get("errorstat_OOM") ?? "", "count") ?? 0;
  const used = all - uncounted;
  const fixed = Math.min(used, Math.max(0, startup + buffers - uncounted));
  return { used, limit, fixed, policy, pushedOut: evicted + refused };
}

/** From the default sections of each primary's INFO. Null where one lacks any of MEMORY_FIELDS. */
export function readServerMemory(infos: Info[]): ServerMemory | null {
  const nodes = infos.flatMap((info) => readNodeMemory(info) ?? []);
  if (!nodes[0] || nodes.length < infos.length) return null;
  const total = (field: "used" | "limit" | "fixed" | "pushedOut") => sumOf(nodes, (node) => node[field]);
  return {
    primaries: nodes.length,
    limitBytes: nodes.every(({ limit }) => limit > 0) ? total("limit") : null,
    usedBytes: total("used"),
    fixedBytes: total("fixed"),
    keys: sumIfKnown(infos.map(keysInAllDbs)),
    policy: nodes[0].policy,
    isFull: nodes.some(({ used, limit }) => limit > 0 && used >= FULL_SHARE * limit),
    pushedOut: total("pushedOut"),
  };
}
