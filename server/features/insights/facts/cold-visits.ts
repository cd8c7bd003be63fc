import type { Access, Sender } from "@/server/features/insights/commands/access";
import type { Tally } from "./tally";

const MAX_SENDERS = 2000;
/** When the table is full, the connections with fewer visits go. PHP opens one for each request. */
const MIN_KEPT_VISITS = 50;

export interface Visitor {
  sender: Sender;
  sinceMs: number;
  visits: number;
  /** By tally: all its visits, and those that filled a miss. */
  byTally: Map<number, { visits: number; fills: number }>;
}

/**
 * Counts, for each connection, its visits to cold keys: keys that it created, or that nobody else had read.
 * A batch job does little else, while an app keeps coming back to the same keys.
 */
export class ColdVisits {
  readonly visitors = new Map<Sender, Visitor>();

  add({ elapsedMs }: Access, sender: Sender, tally: Tally, isFill: boolean): void {
    const visitor = this.visitors.get(sender) ?? this.admit(sender, elapsedMs);
    if (!visitor) return;
    let counts = visitor.byTally.get(tally.id);
    if (!counts) {
      counts = { visits: 0, fills: 0 };
      visitor.byTally.set(tally.id, counts);
    }
    visitor.visits++;
    counts.visits++;
    if (isFill) counts.fills++;
  }

  private admit(sender: Sender, sinceMs: number): Visitor | undefined {
    const { visitors } = this;
    // Once for so many connections, so that a table of busy ones is not searched for each newcomer.
    if (visitors.size >= MAX_SENDERS && sender.id % 64 === 0)
      for (const [other, { visits }] of visitors) if (visits < MIN_KEPT_VISITS) visitors.delete(other);
    if (visitors.size >= MAX_SENDERS) return undefined;
    const visitor = { sender, sinceMs, visits: 0, byTally: new Map() };
    visitors.set(sender, visitor);
    return visitor;
  }
}
