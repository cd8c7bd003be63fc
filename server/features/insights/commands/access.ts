import { type Client, MonitorCommand } from "@/server/redis/resp/monitor-command";

/** A name in a buffer that is soon overwritten. */
export interface KeyName {
  db: number;
  data: Buffer;
  start: number;
  end: number;
}

/** One connection of an app, with how much it has sent since the counting began. */
export interface Sender {
  readonly id: number;
  readonly client: Client;
  commands: number;
  reads: number;
  /** The number of its last command that filled a miss with NX, and the hash of that key. */
  claimedAt: number;
  claimedKey: number;
}

/** One command's use of one of its keys. A single one of these serves for key after key. */
export class Access implements KeyName {
  db = 0;
  data: Buffer = Buffer.alloc(0);
  start = 0;
  end = 0;
  command = new MonitorCommand("");
  /** The position of the key among the command's words. */
  at = 0;
  /** Undefined for a command that is followed but not counted. */
  sender: Sender | undefined = undefined;
  /** On the clock that TTLs run by, and since the counting began. */
  nowMs = 0;
  elapsedMs = 0;

  /** Moves to another word of the same command. */
  moveTo(at: number): this {
    const { command } = this;
    this.at = at;
    this.db = command.db;
    this.data = command.data;
    this.start = command.start(at);
    this.end = command.end(at);
    return this;
  }
}

export class Senders {
  private readonly byClient = new WeakMap<Client, Sender>();
  private lastId = 0;

  of(client: Client): Sender {
    let sender = this.byClient.get(client);
    if (!sender) {
      sender = { id: ++this.lastId, client, commands: 0, reads: 0, claimedAt: -1, claimedKey: 0 };
      this.byClient.set(client, sender);
    }
    return sender;
  }
}
