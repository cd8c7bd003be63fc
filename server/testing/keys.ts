import { exchange } from "@/server/redis/exchange";
import type { RedisNode } from "@/server/redis/node";
import { type Command, unwrap } from "@/server/redis/reply";
import type { TestRedis } from "./redis";

const FILL_TIMEOUT_MS = 60_000;

/** Sets `count` small strings, each on its own node. */
export async function fillKeys(
  redis: TestRedis,
  count: number,
  nameOf: (at: number) => string,
): Promise<void> {
  const database = redis.database();
  const byNode = new Map<string, { node: RedisNode; commands: Command[] }>();
  for (let at = 0; at < count; at++) {
    const name = nameOf(at);
    const node = await database.ownerOf(Buffer.from(name));
    const group = byNode.get(node.address) ?? { node, commands: [] };
    byNode.set(node.address, group);
    group.commands.push(["SET", name, "v"]);
  }
  for (const { node, commands } of byNode.values()) {
    const socket = await node.openSocket();
    const replies = await exchange(socket, commands, FILL_TIMEOUT_MS).finally(() => socket.destroy());
    for (const reply of replies) unwrap(reply);
  }
}
