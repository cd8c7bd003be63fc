import { ConnectError } from "./connect-error";
import type { Deployment } from "./deployment";
import type { LookUps } from "./ledger";
import type { SendOptions } from "./link";
import { RedisNode } from "./node";
import { asText, type Command, RedisError, type Reply } from "./reply";

const MAX_REDIRECTS = 5;

/** Redis looks the key up before it checks the type, but not before it declines a command outright. */
const didLookUp = (reply: Reply) =>
  !(reply instanceof RedisError) || /^(WRONGTYPE|NOGROUP|ERR no such key)/.test(reply.reply);

/** For replies that begin with a key's TYPE, followed by commands that each look that key up once. */
export function countLookUps(replies: Reply[]): LookUps {
  const count = replies.filter(didLookUp).length;
  const [type] = replies;
  return !(type instanceof RedisError) && asText(type) === "none"
    ? { hits: 0, misses: count }
    : { hits: count, misses: 0 };
}

/** One database of a deployment, whatever its topology. This is what features work with. */
export class Database {
  constructor(
    readonly deployment: Deployment,
    readonly db: number,
  ) {
    if (db !== 0 && !deployment.hasDatabases) {
      throw new ConnectError(
        "database",
        `Database ${db} cannot be used: a cluster has only database 0.`,
        "invalid",
      );
    }
  }

  async primaries(): Promise<RedisNode[]> {
    return (await this.deployment.layout()).primaries.map(
      (server) => new RedisNode(server, "primary", this.db),
    );
  }

  /** Primaries, then replicas. */
  async nodes(): Promise<RedisNode[]> {
    const { primaries, replicas } = await this.deployment.layout();
    return [
      ...primaries.map((server) => new RedisNode(server, "primary", this.db)),
      ...replicas.map((server) => new RedisNode(server, "replica", this.db)),
    ];
  }

  /** Whether reading a key makes it recently used, as it does on a server without CLIENT NO-TOUCH. */
  async readingTouchesKeys(): Promise<boolean> {
    const primaries = await this.primaries();
    await Promise.allSettled(primaries.map(({ server }) => server.sharedLink(this.db)));
    return primaries.some(({ server }) => !server.isNoTouch);
  }

  async ownerOf(key: Uint8Array): Promise<RedisNode> {
    return new RedisNode((await this.deployment.layout()).ownerOf(key), "primary", this.db);
  }

  /**
   * Runs `work` on the key's node, and again on another if it throws a redirect (MOVED, ASK, READONLY).
   * So `work` must let an error reply escape only while it has written nothing.
   */
  async withOwner<T>(key: Uint8Array, work: (node: RedisNode) => Promise<T>): Promise<T> {
    let node = await this.ownerOf(key);
    for (let redirects = 0; ; redirects++) {
      try {
        return await work(node);
      } catch (error) {
        const mayFollow = error instanceof RedisError && redirects < MAX_REDIRECTS;
        const next = mayFollow && (await this.deployment.redirect(error, node.server));
        if (!next) throw error;
        node = new RedisNode(next.server, "primary", this.db, next.asking);
      }
    }
  }

  /** For commands that count as neither hit nor miss, such as writes and MEMORY USAGE. */
  send(key: Uint8Array, command: Command, options?: SendOptions): Promise<Reply> {
    return this.withOwner(key, (node) => node.send(command, options));
  }

  /**
   * Reads one key without skewing the hit ratio shown. Each command must look the key up exactly once.
   * TYPE goes first, since an empty reply does not tell a missing key from an empty range.
   */
  lookUp(key: Uint8Array, commands: readonly Command[] = []): Promise<{ type: string; replies: Reply[] }> {
    return this.withOwner(key, async (node) => {
      const [type, ...replies] = await node.pipeline([["TYPE", key], ...commands], { lookUps: countLookUps });
      return { type: asText(type), replies };
    });
  }
}
