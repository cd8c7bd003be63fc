import { createHash } from "node:crypto";
import { bundledCommandTable } from "@/server/redis/command-table";
import { usageOf } from "@/server/redis/ledger";
import type { Gateway, Outcome } from "./gateway";
import { upper } from "./routes";
import type { Call } from "./scripts";

/** Their answers change with the clock, or with how Redis happens to store the key. */
const UNCOMPARED = /^(H?P?TTL|OBJECT|MEMORY)$/;

/**
 * Stands in for WATCH on Hotset's own links, which read what a write depends on after watching it.
 * The script that writes repeats those reads first, and writes only if all answer as before.
 */
export class Watch {
  private readonly guards: Call[] = [];
  private isMissing = false;

  note(words: Buffer[], reply: Buffer): void {
    const name = upper(words[0]);
    if (UNCOMPARED.test(name) || !bundledCommandTable().lookUp(words)?.flags.has("readonly")) return;
    if (name === "TYPE") this.isMissing = reply.includes("+none");
    this.guards.push({ words, digest: createHash("sha1").update(reply).digest("hex") });
  }

  async commit(gateway: Gateway, db: number, writes: Call[]): Promise<Outcome> {
    if (writes.length > 0) return this.run(gateway, db, this.guards, writes);
    // With nothing to write, as after a download, a large value need not be read again in one go.
    for (const guard of this.guards) {
      const outcome = await this.run(gateway, db, [guard], []);
      if (!Array.isArray(outcome)) return outcome;
    }
    return [];
  }

  private async run(gateway: Gateway, db: number, guards: Call[], writes: Call[]): Promise<Outcome> {
    const outcome = await gateway.runScripted(db, [...guards, ...writes], true);
    const [hits, misses] = this.isMissing ? [0, guards.length] : [guards.length, 0];
    const names = guards.map(({ words }) => [upper(words[0])] as const);
    if (!Buffer.isBuffer(outcome)) gateway.ledger.record(usageOf(names, { hits, misses }));
    return outcome;
  }
}
