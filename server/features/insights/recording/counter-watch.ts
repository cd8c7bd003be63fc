import { setTimeout as sleep } from "node:timers/promises";
import type { MissSample } from "@/server/features/insights/facts/timeline";
import type { RedisNode } from "@/server/redis/node";
import { Counters } from "./counters";

const READ_EVERY_MS = 250;

/** The server's own counters over a recording. */
export class CounterWatch {
  readonly missSamples: MissSample[] = [];
  nodes: RedisNode[] = [];
  /** Null where INFO is off. */
  first: Counters | null = null;
  private latest: Counters | null = null;

  constructor(private readonly elapsedMs: () => number) {}

  get growth() {
    return (this.first && this.latest?.since(this.first)) ?? null;
  }

  get memory() {
    return (this.latest ?? this.first)?.memory ?? null;
  }

  read(): Promise<Counters | null> {
    return Counters.read(this.nodes);
  }

  async begin(): Promise<void> {
    this.first = await this.read();
    this.latest = this.first;
  }

  set(counters: Counters | null): void {
    this.latest = counters;
    const { growth } = this;
    if (growth) this.missSamples.push({ atMs: this.elapsedMs(), misses: growth.misses });
  }

  async keepFresh(signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      this.set(await this.read());
      await sleep(READ_EVERY_MS, undefined, { signal }).catch(() => {});
    }
  }
}
