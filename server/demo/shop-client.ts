import { setTimeout as sleep } from "node:timers/promises";
import type { Database } from "@/server/redis/database";
import type { Argument, Reply } from "@/server/redis/reply";

/** One of the shop's web workers, talking to Redis as an application would. */
export class ShopClient {
  constructor(private readonly database: Database) {}

  run(name: string, key: string, ...args: Argument[]): Promise<Reply> {
    return this.database.send(Buffer.from(key), [name, key, ...args]);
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
