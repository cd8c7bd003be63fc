import type { Socket } from "node:net";
import { KeyPrefix } from "@/lib/key-prefix";
import type { Ledger } from "./ledger";
import type { Link, Sender, SendOptions } from "./link";
import { addPrefixToAll } from "./prefixing";
import { type Command, type Reply, unwrap } from "./reply";
import type { Server, SocketOptions } from "./server";

export type Role = "primary" | "replica";

/** Puts ASKING before each command. A transaction needs it once: inside, it would be queued as a command. */
async function sendAsking(link: Sender, commands: readonly Command[], options: SendOptions = {}) {
  const sent: Command[] = [];
  const positions: number[] = [];
  let inTransaction = false;
  for (const command of commands) {
    if (!inTransaction) sent.push(["ASKING"]);
    positions.push(sent.push(command) - 1);
    if (command[0] === "MULTI" || command[0] === "EXEC") inTransaction = command[0] === "MULTI";
  }
  const wanted = (replies: Reply[]) => positions.map((at) => replies[at] ?? null);
  const { lookUps } = options;
  return wanted(
    await link.pipeline(sent, { ...options, lookUps: lookUps && ((all) => lookUps(wanted(all))) }),
  );
}

/** One server of a deployment, on one database. Cheap to make: the connections live in the server. */
export class RedisNode implements Sender {
  constructor(
    readonly server: Server,
    readonly role: Role,
    readonly db: number,
    /** The key's slot is moving here, so each command must be preceded by ASKING. */
    readonly asking = false,
    /** Added to the keys of every command, except on a bare socket. */
    readonly prefix = KeyPrefix.NONE,
  ) {}

  get address(): string {
    return this.server.address;
  }

  get ledger(): Ledger {
    return this.server.ledger;
  }

  async send(command: Command, options?: SendOptions): Promise<Reply> {
    return unwrap((await this.pipeline([command], options))[0]);
  }

  /** Runs on the link that all pages share: nothing that blocks, or leaves state behind, belongs here. */
  async pipeline(commands: readonly Command[], options?: SendOptions): Promise<Reply[]> {
    return this.pipelineOn(await this.server.sharedLink(this.db), commands, options);
  }

  /** Lends a connection of its own, for WATCH and other state. */
  async withLink<T>(work: (link: Sender) => Promise<T>): Promise<T> {
    const link = await this.server.openLink(this.db);
    const pipeline: Sender["pipeline"] = (commands, options) => this.pipelineOn(link, commands, options);
    try {
      return await work({
        pipeline,
        send: async (command, options) => unwrap((await pipeline([command], options))[0]),
      });
    } finally {
      link.close();
    }
  }

  /** The direct RESP path: a paused, logged-in socket. The caller adds the key prefix, and destroys it. */
  openSocket(options?: SocketOptions): Promise<Socket> {
    return this.server.openSocket(this.db, options);
  }

  private pipelineOn(link: Link, commands: readonly Command[], options?: SendOptions) {
    const sent = addPrefixToAll(this.prefix, commands);
    return this.asking ? sendAsking(link, sent, options) : link.pipeline(sent, options);
  }
}
