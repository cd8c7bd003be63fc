import { randomUUID } from "node:crypto";
import { hasCode } from "@/lib/errors";
import { within } from "@/lib/promises";
import type { KeyEvent } from "@/server/engines/key-events/key-events";
import type { Database } from "@/server/redis/database";
import type { RedisNode } from "@/server/redis/node";
import { RedisError } from "@/server/redis/reply";
import type { MonitorCommand } from "@/server/redis/resp/monitor-command";

/*
 * Commands and key events reach Hotset late, and over separate sockets. To cut both streams at the same
 * point, Hotset looks up a key that does not exist: that shows in MONITOR, and causes a keymiss event.
 * Where events are not needed, ECHO marks the one stream.
 */

const MAX_NAME_TRIES = 5000;
/** A mark that fell into a gap never arrives, so none is waited for longer than this after one. */
const WAIT_AFTER_GAP_MS = 2000;

/** Whether each node's stream is being counted. */
class Gate {
  private isOpenForAll = false;
  private readonly turned = new Set<string>();

  isOpen(node: string): boolean {
    return this.turned.size > 0 && this.turned.has(node) ? !this.isOpenForAll : this.isOpenForAll;
  }

  set(isOpen: boolean, node?: string): void {
    if (node === undefined) {
      this.isOpenForAll = isOpen;
      this.turned.clear();
    } else if (isOpen !== this.isOpenForAll) this.turned.add(node);
  }
}

export class Marks {
  readonly commands = new Gate();
  readonly events = new Gate();
  private readonly start = `hotset:mark:${randomUUID()}:`;
  private sent = 0;
  private readonly awaited = new Map<string, () => void>();

  private gapAtMs = Number.NEGATIVE_INFINITY;
  private readonly onNextGap = new Set<() => void>();

  constructor(private readonly database: Database) {}

  onGap(): void {
    this.gapAtMs = performance.now();
    for (const giveUp of this.onNextGap) giveUp();
  }

  /** Says whether the command was a mark. */
  onCommand(command: MonitorCommand): boolean {
    const mayBe =
      command.size(1) > this.start.length && (command.name === "ECHO" || command.name === "EXISTS");
    return mayBe && this.arrive("command", command.text(1));
  }

  onKeyEvent({ data, start, end }: KeyEvent): boolean {
    const mayBe = end - start > this.start.length && data[start + 6] === 0x3a && data[start] === 0x68;
    return mayBe && this.arrive("event", data.toString("latin1", start, end));
  }

  /**
   * Resolves once these nodes' streams have caught up with this moment, or says why they did not.
   * With `open`, each gate is set as its mark passes.
   */
  async pass(nodes: RedisNode[], timeoutMs: number, options: { open?: boolean; withEvents?: boolean } = {}) {
    const { open, withEvents = false } = options;
    const passing = nodes.map((node) => this.passOn(node, open, withEvents && node.role === "primary"));
    const passed = await within(timeoutMs, this.unlessLost(Promise.allSettled(passing)));
    if (open !== undefined) for (const gate of [this.commands, this.events]) gate.set(open);
    const failures = passed?.filter((result) => result.status === "rejected");
    if (failures?.length === 0) return "passed";
    return failures?.every(({ reason }) => hasCode(reason, "forbidden", "unsupported")) ? "refused" : "late";
  }

  private unlessLost<T>(passing: Promise<T>): Promise<T | undefined> {
    return new Promise((resolve) => {
      const giveUp = () => {
        this.onNextGap.delete(giveUp);
        resolve(within(WAIT_AFTER_GAP_MS, passing));
      };
      this.onNextGap.add(giveUp);
      void passing.then(giveUp);
      // The streams may not be whole again yet.
      if (performance.now() - this.gapAtMs < WAIT_AFTER_GAP_MS) giveUp();
    });
  }

  private arrive(stream: string, name: string): boolean {
    this.awaited.get(`${stream} ${name}`)?.();
    return name.startsWith(this.start);
  }

  private async passOn(node: RedisNode, open: boolean | undefined, withEvents: boolean): Promise<void> {
    const name = withEvents ? await this.nameOn(node) : `${this.start}${++this.sent}`;
    const arrival = (stream: string, gate: Gate) =>
      new Promise<void>((resolve) =>
        this.awaited.set(`${stream} ${name}`, () => {
          this.awaited.delete(`${stream} ${name}`);
          if (open !== undefined) gate.set(open, node.address);
          resolve();
        }),
      );
    const arrivals = [arrival("command", this.commands), withEvents && arrival("event", this.events)];
    const [reply] = await node.pipeline([[withEvents ? "EXISTS" : "ECHO", name]], {
      lookUps: ([answer]) => ({ hits: 0, misses: withEvents && !(answer instanceof RedisError) ? 1 : 0 }),
    });
    // A user who is confined to some keys can still mark the commands.
    if (reply instanceof RedisError && withEvents) return this.passOn(node, open, false);
    if (reply instanceof RedisError) throw reply;
    await Promise.all(arrivals);
  }

  private async nameOn(node: RedisNode): Promise<string> {
    const layout = await this.database.layout();
    for (let tries = 1; ; tries++) {
      const name = `${this.start}${++this.sent}`;
      if (tries === MAX_NAME_TRIES || layout.ownerOf(Buffer.from(name)) === node.server) return name;
    }
  }
}
