import type { Subscription } from "@/server/engines/command-feed/feed";
import type { FeedListener } from "@/server/engines/command-feed/listener";
import type { KeyEvent } from "@/server/engines/key-events/key-events";
import type { Pipeline } from "@/server/features/insights/pipeline";
import type { Database } from "@/server/redis/database";
import type { RedisNode } from "@/server/redis/node";
import type { MonitorCommand } from "@/server/redis/resp/monitor-command";
import { Marks } from "./marks";
import { NodeClock } from "./node-clock";
import type { Notes } from "./notes";

/** Passes a deployment's streams to the counter: on one clock, between two marks, less Hotset's own. */
export class LiveListener implements FeedListener {
  private readonly marks: Marks;
  private readonly originMs = performance.now();
  private readonly clocks = new Map<string, NodeClock>();
  private hasBegun = false;
  private replicas = new Set<string>();

  constructor(
    private readonly database: Database,
    private readonly pipeline: Pipeline,
    private readonly notes: Notes,
  ) {
    this.marks = new Marks(database);
  }

  readonly clockMs = () => performance.now() - this.originMs;

  onCommand(command: MonitorCommand): void {
    const { node, origin } = command;
    const { pipeline, marks } = this;
    // What a replica copies was seen on its primary, and a key that moves between shards stays.
    if (origin === "deployment" || command.name === "MIGRATE") return;
    const isCounting = marks.commands.isOpen(node);
    let clock = this.clocks.get(node);
    if (!clock) {
      clock = new NodeClock(this.clockMs);
      this.clocks.set(node, clock);
    }
    const nowMs = clock.read(command.atUs / 1000, isCounting);
    pipeline.aheadMs = clock.aheadMs;
    if (marks.onCommand(command)) {
      // Over a slow link the counting begins well after it was asked for, and the timeline must begin with it.
      if (!this.hasBegun && marks.commands.isOpen(node)) {
        this.hasBegun = true;
        pipeline.startMs = nowMs - clock.aheadMs;
      }
      return;
    }
    if (command.name === "SWAPDB") pipeline.keys.keyspace.onGap();
    const isReplica = pipeline.isExact && this.replicas.size > 0 && this.replicas.has(node);
    if (origin === "app" && isCounting) {
      if (isReplica && command.access === "read")
        this.notes.add("Key events come from primaries only, so reads on replicas are unknown.");
      if (command.name === "SWAPDB")
        this.notes.gap("SWAPDB was used, so some reads and the causes of some misses may be unknown.");
      pipeline.onCommand(command, nowMs, isReplica ? "replica" : "counted");
      return;
    }
    if (isCounting && pipeline.isExact && !isReplica) pipeline.discount(command, nowMs);
    pipeline.onCommand(command, nowMs, "followed");
  }

  onOutside(command: MonitorCommand): void {
    if (this.marks.commands.isOpen(command.node)) this.pipeline.onOutside(command);
  }

  onGap(message: string): void {
    this.notes.gap(message);
    this.pipeline.keys.keyspace.onGap();
    this.marks.onGap();
    // After a failover, a replica is a primary.
    this.nodes().catch(() => {});
  }

  onKeyEvent(event: KeyEvent): void {
    const { marks } = this;
    if (event.event === "keymiss" && (marks.onKeyEvent(event) || !marks.events.isOpen(event.node))) return;
    this.pipeline.onKeyEvent(event, this.clockMs());
  }

  onLostEvents(reason: string): void {
    this.pipeline.hasLostEvents = true;
    this.marks.onGap();
    this.notes.gap(`Some key events were lost, so some reads are unknown. ${reason}`);
  }

  /** Starts or ends the counting, at the same command in both streams. Says whether the marks came through. */
  async count(open: boolean, feed: Subscription, timeoutMs: number): Promise<boolean> {
    const options = { open, withEvents: this.pipeline.isExact };
    const hasPassed = (await this.marks.pass(await this.heard(feed), timeoutMs, options)) === "passed";
    this.hasBegun = true;
    if (hasPassed || open) return hasPassed;
    this.pipeline.hasLostEvents ||= this.pipeline.isExact;
    this.notes.gap("The last moments of the traffic may be missing.");
    return false;
  }

  /** False if the stream is still behind this moment. A user who may send no mark gets a round trip's wait. */
  async catchUp(feed: Subscription, timeoutMs: number): Promise<boolean> {
    return (await this.marks.pass(await this.heard(feed), timeoutMs)) !== "late";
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
