import type { Unavailable } from "@/lib/capabilities";
import type { Database } from "@/server/redis/database";
import { keysByDb, parseInfo } from "@/server/redis/info";
import type { RedisNode } from "@/server/redis/node";
import { asFields, asNumber, asText, RedisError } from "@/server/redis/reply";

/** Redis's default, assumed where CONFIG is off. */
const USUAL_DATABASE_COUNT = 16;
/** Beyond this, only databases that hold keys are listed. */
const MAX_LISTED_DATABASES = 64;

async function countsOn(node: RedisNode): Promise<Map<number, number> | null> {
  const [info] = await node.pipeline([["INFO", "keyspace"]]);
  return info instanceof RedisError ? null : keysByDb(parseInfo(asText(info)));
}

async function databaseCount(
  database: Database,
  node: RedisNode | undefined,
  mayAsk: boolean,
): Promise<number> {
  if (!database.deployment.hasDatabases) return 1;
  const configured =
    mayAsk && node && asFields(await node.send(["CONFIG", "GET", "databases"])).get("databases");
  return configured ? asNumber(configured) : USUAL_DATABASE_COUNT;
}

/** The databases with their key counts; a count is null where INFO is off. */
export async function listDatabases(database: Database, unavailable: Unavailable) {
  const primaries = await database.primaries();
  const [count, perNode] = await Promise.all([
    databaseCount(database, primaries[0], !unavailable["CONFIG GET"]),
    Promise.all(primaries.map((node) => (unavailable.INFO ? null : countsOn(node)))),
  ]);
  const numbers = new Set([
    ...Array(Math.min(count, MAX_LISTED_DATABASES)).keys(),
    ...perNode.flatMap((counts) => [...(counts?.keys() ?? [])]),
    database.db,
  ]);
  return [...numbers]
    .sort((a, b) => a - b)
    .map((db) => ({
      db,
      keys: perNode.includes(null) ? null : perNode.reduce((sum, counts) => sum + (counts?.get(db) ?? 0), 0),
    }));
}
