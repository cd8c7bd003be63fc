import type { Unavailable } from "@/lib/capabilities";
import { hasCode } from "@/lib/errors";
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

async function databaseCount(database: Database, mayAsk: boolean): Promise<number> {
  if (!database.deployment.hasDatabases) return 1;
  if (!mayAsk) return USUAL_DATABASE_COUNT;
  const settings = await database.askAny(async (node) =>
    asFields(await node.send(["CONFIG", "GET", "databases"])),
  );
  const configured = settings.get("databases");
  return configured ? asNumber(configured) : USUAL_DATABASE_COUNT;
}

/** The databases with their key counts; a count is null where INFO is off, or one of several primaries is down. */
export async function listDatabases(database: Database, unavailable: Unavailable) {
  const primaries = await database.primaries();
  const allowOneDown = (error: unknown) => {
    if (primaries.length > 1 && hasCode(error, "unreachable")) return null;
    throw error;
  };
  const [count, perNode] = await Promise.all([
    databaseCount(database, !unavailable["CONFIG GET"]),
    Promise.all(primaries.map((node) => (unavailable.INFO ? null : countsOn(node).catch(allowOneDown)))),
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
