import { MIN_SIZING_READS, type Sizing } from "@/lib/schemas/sizing";
import type { EvictionOrder } from "./eviction-order";
import type { Policy } from "./policy";
import { addRound, type Fate, type ReprobedKey } from "./probe-round";
import type { ServerMemory } from "./redis-memory";
import { Reuses } from "./reuses";
import { type Observed, serverCurve } from "./server-curve";

/** The curve from rounds of probes and the server's counters, with no MONITOR. */
export class ProbedCurve {
  private readonly reuses = new Reuses();
  private order: EvictionOrder | null = null;
  private blindBytes = 0;

  addRound(keys: ReprobedKey[], fates: Fate[], order: EvictionOrder, policy: Policy, reads: number): void {
    this.order = order;
    this.blindBytes = Math.max(this.blindBytes, addRound(this.reuses, keys, fates, order, policy, reads));
  }

  result(
    before: ServerMemory,
    observed: Observed,
    durationMs: number,
  ): Omit<Sizing, "distinctKeys" | "sampleRate"> {
    const { reuses, order, blindBytes } = this;
    const { hits, misses } = observed;
    const reads = hits + misses;
    return {
      unit: "bytes",
      reads,
      readKinds: { repeated: hits, firstTime: misses, expired: 0, deleted: 0, unwritten: 0 },
      ...(reads < MIN_SIZING_READS
        ? { verdict: "too-few-reads", here: null, points: [] }
        : serverCurve({ reuses, order, durationMs, ownReads: reads, blindBytes }, before, observed)),
    };
  }
}
