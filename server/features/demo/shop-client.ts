import { setTimeout as sleep } from "node:timers/promises";
import type { Fault } from "@/lib/schemas/demo";
import type { Database } from "@/server/redis/database";
import { type Argument, asArray, asText, type Reply } from "@/server/redis/reply";

/** What the shop's web workers share. */
export interface ShopState {
  readonly faults: Set<Fault>;
  homeBuiltAtMs: number;
  loggedRequests: number;
}

/** One of the shop's web workers, talking to Redis as an application would. */
export class ShopClient {
  constructor(
    readonly database: Database,
    readonly shop: ShopState,
  ) {}

  has(fault: Fault): boolean {
    return this.shop.faults.has(fault);
  }

  run(name: string, key: string, ...args: Argument[]): Promise<Reply> {
    return this.database.send(Buffer.from(key), [name, key, ...args]);
  }

  /** KEYS walks the whole keyspace, and Redis serves nobody else meanwhile. */
  async deleteMatching(pattern: string): Promise<void> {
    for (const node of await this.database.primaries()) {
      const keys = asArray(await node.send(["KEYS", pattern])).map(asText);
      await Promise.all(keys.map((key) => this.run("DEL", key)));
    }
  }

  async sweep(pattern: string): Promise<void> {
    for (const node of await this.database.primaries()) {
      let cursor = "0";
      do {
        const [next, keys] = asArray(await node.send(["SCAN", cursor, "MATCH", pattern, "COUNT", 1000]));
        await Promise.all(asArray(keys).map((key) => this.run("UNLINK", asText(key))));
        cursor = asText(next);
      } while (cursor !== "0");
    }
  }

  /** Cache-aside. `loadMs` stands for the database query that a miss costs. */
  async remember(
    key: string,
    ttlSeconds: number,
    loadMs: number,
    load: () => string | Buffer,
  ): Promise<void> {
    if ((await this.run("GET", key)) !== null) return;
    await sleep(loadMs);
    await this.run("SET", key, load(), "EX", ttlSeconds);
  }
}
