import type { KeyEvent } from "@/server/key-events/key-events";
import type { MonitorCommand } from "@/server/monitor/command";
import type { FeedListener, Subscription } from "@/server/monitor/feed";
import type { Database } from "@/server/redis/database";
import type { RedisNode } from "@/server/redis/node";
import { Marks } from "./marks";
import type { Notes } from "./notes";
import type { Recorder } from "./recorder";

/** Passes a deployment's streams to the recorder: on one clock, between two marks, less Hotset's own. */
export class LiveListener implements FeedListener {
  private readonly marks: Marks;
  private readonly originMs = performance.now();
  /** From each node's clock to this one. */
  private readonly offsetsMs = new Map<string, number>();
  private replicas = new Set<string>();

  constructor(
    private readonly database: Database,
    private readonly recorder: Recorder,
    private readonly notes: Notes,
  ) {
    this.marks = new Marks(database);
  }

  readonly clockMs = () => performance.now() - this.originMs;

  onCommand(command: MonitorCommand): void {
    const { node, origin } = command;
    const { recorder, marks } = this;
    // What a replica copies was seen on its primary, and a key that moves between shards stays.
    if (origin === "deployment" || command.name === "MIGRATE") return;
    const isCounting = marks.commands.isOpen(node);
    const nodeMs = command.atUs / 1000;
    let offsetMs = this.offsetsMs.get(node);
    if (offsetMs === undefined || !isCounting) {
      // The line that was least delayed gives the truest offset.
      offsetMs = Math.min(offsetMs ?? Number.POSITIVE_INFINITY, this.clockMs() - nodeMs);
      this.offsetsMs.set(node, offsetMs);
    }
    if (marks.onCommand(command)) return;
    const nowMs = nodeMs + offsetMs;
    const isReplica = recorder.isExact && this.replicas.size > 0 && this.replicas.has(node);
    if (origin === "app" && isCounting) {
      if (isReplica && command.access === "read")
        this.notes.add("Key events come from primaries only, so reads on replicas are unknown.");
      if (command.name === "SWAPDB")
        this.notes.gap("SWAPDB was used, so some hits and misses may be mixed up.");
      recorder.onCommand(command, nowMs, isReplica ? "replica" : "counted");
      return;
    }
    if (isCounting && recorder.isExact && !isReplica) recorder.discount(command, nowMs);
    recorder.onCommand(command, nowMs, "followed");
  }

  onOutside(command: MonitorCommand): void {
    if (this.marks.commands.isOpen(command.node)) this.recorder.onOutside(command);
  }

  onGap(message: string): void {
    this.notes.gap(message);
    this.marks.onGap();
    // After a failover, a replica is a primary.
    this.nodes().catch(() => {});
  }

  onKeyEvent(event: KeyEvent): void {
    const { marks } = this;
    if (event.event === "keymiss" && (marks.onKeyEvent(event) || !marks.events.isOpen(event.node))) return;
    this.recorder.onKeyEvent(event, this.clockMs());
  }

  onLostEvents(reason: string): void {
    this.recorder.hasLostEvents = true;
    this.marks.onGap();
    this.notes.gap(`Some key events were lost, so some reads are unknown. ${reason}`);
  }

  /** Starts or ends the counting, at the same command in both streams. */
  async count(open: boolean, feed: Subscription, timeoutMs: number): Promise<void> {
    const options = { open, withEvents: this.recorder.isExact };
    if ((await this.marks.pass(await this.heard(feed), timeoutMs, options)) || open) return;
    this.recorder.hasLostEvents ||= this.recorder.isExact;
    this.notes.gap("The last moments of the traffic may be missing.");
  }

  async catchUp(feed: Subscription, timeoutMs: number): Promise<void> {
    await this.marks.pass(await this.heard(feed), timeoutMs);
  }

  private async heard(feed: Subscription): Promise<RedisNode[]> {
    const nodes = await this.nodes().catch(() => []);
    return nodes.filter(({ address }) => feed.nodes().includes(address));
  }

  private async nodes(): Promise<RedisNode[]> {
    const nodes = await this.database.nodes();
    this.replicas = new Set(nodes.filter(({ role }) => role === "replica").map(({ address }) => address));
    return nodes;
  }
}
