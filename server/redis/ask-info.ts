import { type Info, parseInfo } from "./info";
import { asText, RedisError } from "./reply";
import type { Server } from "./server";

/** Null where INFO is renamed or forbidden. */
export async function askInfo(server: Server, section: string): Promise<Info | null> {
  const [reply] = await (await server.sharedLink(0)).pipeline([["INFO", section]]);
  if (reply instanceof RedisError && reply.code === "unreachable") throw reply;
  return reply instanceof RedisError ? null : parseInfo(asText(reply));
}
