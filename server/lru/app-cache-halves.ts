import { displayBytes, toBytes } from "@/lib/bytes";
import { HotsetError } from "@/lib/errors";
import { type AppCache, MAX_CHECKED_ENTRIES } from "@/lib/schemas/lru";
import { MAX_AUTO_DECODED_BYTES } from "@/lib/schemas/values";
import type { Database } from "@/server/redis/database";
import { asArray, asBuffer, asNumber, asPairs, asText, type Command, RedisError } from "@/server/redis/reply";

/** Of members in one look, by Redis's estimate. */
const MAX_ORDER_BYTES = 2 * 1024 * 1024;
/** Of values in one look, apart from the one that is open. */
const MAX_VALUES_BYTES = 256 * 1024;
const MAX_UNASKED_VALUE_BYTES = 16 * 1024;

/** Which end of the order is the most recent: a list's head or a sorted set's highest score, or the other. */
export type Newest = "usual" | "reversed";

export interface Member {
  name: Buffer;
  score: string | null;
}

function wrongType(key: Buffer, found: string, wanted: string): HotsetError {
  return new HotsetError(
    "invalid",
    `"${displayBytes(toBytes(key))}" is a ${found}, where ${wanted} is needed.`,
  );
}

async function read(database: Database, key: Buffer, ...commands: Command[]) {
  return commands.length === 0 ? [] : (await database.lookUp(key, commands)).replies;
}

/** The most recent members first, as many as the limits allow. */
export async function readOrder(
  database: Database,
  key: Buffer,
  newest: Newest,
): Promise<{ type: AppCache["type"]; size: number; members: Member[] }> {
  const { type } = await database.lookUp(key);
  if (type === "none") return { type, size: 0, members: [] };
  if (type !== "list" && type !== "zset") throw wrongType(key, type, "a list or a sorted set");
  const size = asNumber((await read(database, key, [type === "list" ? "LLEN" : "ZCARD", key]))[0]);
  const [usage] = await (await database.ownerOf(key)).pipeline([["MEMORY", "USAGE", key]]);
  const bytes = usage == null || usage instanceof RedisError ? 0 : asNumber(usage);
  const count = Math.min(MAX_CHECKED_ENTRIES, Math.ceil((MAX_ORDER_BYTES * (size || 1)) / bytes));

  const isUsual = newest === "usual";
  const range: Command =
    type === "zset"
      ? [isUsual ? "ZREVRANGE" : "ZRANGE", key, 0, count - 1, "WITHSCORES"]
      : ["LRANGE", key, ...(isUsual ? [0, count - 1] : [-count, -1])];
  const [reply] = await read(database, key, range);
  const members =
    type === "zset"
      ? asPairs(reply).map(([name, score]) => ({ name: asBuffer(name), score: asText(score) }))
      : asArray(reply).map((name) => ({ name: asBuffer(name), score: null }));
  if (type === "list" && !isUsual) members.reverse();
  return { type, size: members.length < count ? members.length : Math.max(size, count), members };
}

/** `fields` is null for a hash too large to list. */
export async function readFields(
  database: Database,
  key: Buffer,
): Promise<{ size: number; fields: Buffer[] | null }> {
  const { type, replies } = await database.lookUp(key, [["HLEN", key]]);
  if (type !== "hash" && type !== "none") throw wrongType(key, type, "a hash");
  const size = asNumber(replies[0]);
  if (size > MAX_CHECKED_ENTRIES) return { size, fields: null };
  const fields = asArray((await read(database, key, ["HKEYS", key]))[0]).map(asBuffer);
  return { size: fields.length, fields };
}

/** Sizes first, so that no large value is fetched. `value` is null for no field, and undefined if left. */
export async function readValues(
  database: Database,
  key: Buffer,
  fields: Buffer[],
  open: Buffer | undefined,
) {
  const sizes = await read(database, key, ...fields.map((field): Command => ["HSTRLEN", key, field]));
  let room = MAX_VALUES_BYTES;
  const wanted = fields.filter((field, at) => {
    const size = asNumber(sizes[at]);
    if (open?.equals(field)) return size <= MAX_AUTO_DECODED_BYTES;
    if (size > Math.min(room, MAX_UNASKED_VALUE_BYTES)) return false;
    room -= size;
    return true;
  });
  const values =
    wanted.length === 0 ? [] : asArray((await read(database, key, ["HMGET", key, ...wanted]))[0]);
  return fields.map((field, at) => {
    const value = values[wanted.indexOf(field)];
    return { bytes: asNumber(sizes[at]), value: value == null ? value : asBuffer(value) };
  });
}
