import { UNCHECKED } from "@/lib/insights/words";
import type { ServerMemory } from "@/lib/lru/redis-memory";
import { excess, type Reading, readNode } from "@/server/engines/metrics/reading";
import { type Growth, REFUSALS } from "@/server/features/insights/facts/facts";
import { infoNumber, infoPart, keysByDb } from "@/server/redis/info";
import type { RedisNode } from "@/server/redis/node";
import { MEMORY_FIELDS, readServerMemory } from "./server-memory";

const COUNTER_FIELDS = ["keyspace_hits", "keyspace_misses", "evicted_keys", "expired_keys"];

/** The nodes' own figures at one moment. */
export class Counters {
  readonly memory: ServerMemory | null;

  private constructor(private readonly readings: Map<RedisNode, Reading>) {
    const primaries = [...readings].filter(([{ role }]) => role === "primary");
    this.memory = readServerMemory(primaries.map(([, { info }]) => info));
  }

  /** Null where INFO is off or a primary does not answer. A replica that is down is left out. */
  static async read(nodes: RedisNode[]): Promise<Counters | null> {
    const readings = new Map<RedisNode, Reading>();
    await Promise.allSettled(nodes.map(async (node) => readings.set(node, await readNode(node))));
    return nodes.every((node) => node.role === "replica" || readings.has(node))
      ? new Counters(readings)
      : null;
  }

  /** Those that hold keys. Null where a node does not tell. */
  get dbs(): number[] | null {
    const counts = [...this.readings.values()].map(({ info }) => keysByDb(info));
    return counts.includes(null) ? null : counts.flatMap((ofNode) => [...(ofNode?.keys() ?? [])]);
  }

  get countCommands(): boolean {
    return [...this.readings.values()].every(({ byCommand }) => byCommand.size > 0);
  }

  /** What a report cannot check, for want of a field. */
  get notes(): string[] {
    const checks = [
      [COUNTER_FIELDS, "evictions and the server's own counters"],
      [MEMORY_FIELDS, "the memory limit and the eviction policy"],
    ] as const;
    return checks.flatMap(([fields, what]) => {
      const missing = this.missing(fields);
      return missing ? `INFO leaves out ${missing}, so ${what} ${UNCHECKED}.` : [];
    });
  }

  private missing(fields: string[]): string {
    const infos = [...this.readings.values()].map(({ info }) => info);
    return fields.filter((field) => infos.some((info) => !info.has(field))).join(", ");
  }

  /** Null where counters are missing, or have restarted in between. */
  since(before: Counters): Growth | null {
    const growth = {
      hits: 0,
      misses: 0,
      evicted: 0,
      expired: 0,
      keysCalls: 0,
      refused: { OOM: 0, MISCONF: 0, READONLY: 0, NOREPLICAS: 0 },
    };
    const keysCalls = ({ byCommand }: Reading) => {
      const { calls = 0, ownCalls = 0 } = byCommand.get("keys") ?? {};
      return calls - ownCalls;
    };
    for (const [node, now] of this.readings) {
      const then = before.readings.get(node);
      if (!then) continue;
      if (then.epoch !== now.epoch) return null;
      const of = (field: string) => excess(infoNumber(now.info, field), infoNumber(then.info, field));
      const [hits, misses] = [excess(now.hits, then.hits), excess(now.misses, then.misses)];
      const [evicted, expired] = [of("evicted_keys"), of("expired_keys")];
      if (hits === null || misses === null || evicted === null || expired === null) return null;
      growth.hits += hits;
      growth.misses += misses;
      growth.evicted += evicted;
      growth.expired += expired;
      growth.keysCalls += keysCalls(now) - keysCalls(then);
      // Redis lists an error only once it has happened.
      const errors = ({ info }: Reading, error: string) =>
        infoPart(info.get(`errorstat_${error}`) ?? "", "count") ?? 0;
      for (const error of REFUSALS)
        growth.refused[error] += Math.max(0, errors(now, error) - errors(then, error));
    }
    return growth;
  }
}
