import type { Reads } from "@/lib/schemas/traffic";
import { sum } from "@/lib/sum";
import { allotAll } from "./allot";
import { bump, type Tally } from "./tally";

/** The server's count of misses at a time since the counting began. */
export interface MissSample {
  atMs: number;
  misses: number;
}

/**
 * One family's reads, step by step. A verdict only ever moves reads within their step, and a report's totals
 * are the sums of these lists, so the two cannot disagree.
 */
export class Timeline {
  readonly hits: number[];
  readonly misses: number[];
  readonly unknown: number[];

  constructor(
    tally: Tally,
    private readonly steps: number,
  ) {
    this.unknown = this.fitted(tally.unknownByStep);
    this.hits = this.fitted(tally.readsByStep).map((reads, step) => reads - (this.unknown[step] ?? 0));
    this.misses = this.hits.map(() => 0);
    this.move(tally.counts.misses, "hits", "misses", tally.missesByStep);
  }

  /** Moves reads in proportion to the evidence in each step. Gives how many there were to move. */
  move(count: number, from: keyof Reads, to: keyof Reads, evidenceByStep: number[]): number {
    if (count <= 0) return 0;
    const moved = allotAll(count, this.fitted(evidenceByStep), this[from], this[from]);
    for (const [step, reads] of moved.entries()) {
      bump(this[from], step, -reads);
      bump(this[to], step, reads);
    }
    return sum(moved);
  }

  totals(): Reads {
    return { hits: sum(this.hits), misses: sum(this.misses), unknown: sum(this.unknown) };
  }

  /** The last step takes in whatever came after it. */
  private fitted(byStep: number[]): number[] {
    return Array.from({ length: this.steps }, (_, step) =>
      step < this.steps - 1 ? (byStep[step] ?? 0) : sum(byStep.slice(step)),
    );
  }
}

/** In each step, the misses that the server counted and these timelines cannot account for. */
export function unexplainedByStep(timelines: Timeline[], samples: MissSample[], stepMs: number): number[] {
  const missesUntil = (atMs: number) => {
    const before = samples.findLast((sample) => sample.atMs <= atMs) ?? { atMs: 0, misses: 0 };
    const after = samples.find((sample) => sample.atMs > atMs);
    const share = after ? (atMs - before.atMs) / (after.atMs - before.atMs) : 0;
    return before.misses + share * ((after?.misses ?? 0) - before.misses);
  };
  return (timelines[0]?.hits ?? []).map((_, step, { length }) => {
    const endMs = step < length - 1 ? (step + 1) * stepMs : Number.POSITIVE_INFINITY;
    const explained = sum(timelines.map(({ misses, unknown }) => (misses[step] ?? 0) + (unknown[step] ?? 0)));
    return Math.max(0, missesUntil(endMs) - missesUntil(step * stepMs) - explained);
  });
}
