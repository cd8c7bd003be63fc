/** Gaps between two uses of a key are counted in bins that double, the first of which ends here. */
const FIRST_GAP_MS = 125;
const GAP_BINS = 24;
/** The bin of a key's first use in the recording, whose gap is unknown. */
export const FIRST_USE = GAP_BINS;

export const gapBin = (gapMs: number) =>
  Math.min(GAP_BINS - 1, 32 - Math.clz32(Math.max(0, gapMs) / FIRST_GAP_MS));
export const binEndSeconds = (bin: number) => (FIRST_GAP_MS / 1000) * 2 ** bin;

/** Keys are counted by their number of uses, up to this one. */
export const MAX_COUNTED_USES = 7;

const emptyKinds = () => ({ uses: 0, reads: 0, deletes: 0, renewals: 0 });
const emptyCounts = () => ({
  /** Uses in the sample, each counted once. All the other counts are scaled up to all keys. */
  sampled: 0,
  reads: 0,
  misses: 0,
  /** Hits that were followed by setting the TTL afresh. */
  renewedHits: 0,
  /** Writes that answered a miss, and the misses that they answered. A stampede has many to one. */
  fills: 0,
  filledMisses: 0,
  /** Fills of a key that was then used again. */
  usedFills: 0,
  /** Writes that set a TTL, with the sum of its logarithm, and writes that left a key without one. */
  ttlWrites: 0,
  logTtlMs: 0,
  persistentWrites: 0,
});

function addUp<Counts extends Record<string, number>>(into: Counts, from: Counts): void {
  const sums: Record<string, number> = into;
  for (const [name, count] of Object.entries(from)) sums[name] = (sums[name] ?? 0) + count;
}

/** How some keys of one family were used. A use is a read with the write that answers it, another write, or a delete. */
export class Uses {
  readonly byGap = new Float64Array(GAP_BINS + 1);
  /** The keys that had at least each number of uses. */
  readonly reaching = new Float64Array(MAX_COUNTED_USES + 1);
  readonly counts = emptyCounts();
  /** Keys' first uses speak for the cold keys, and their later uses for the hot ones. */
  readonly first = emptyKinds();
  readonly later = emptyKinds();
  /** Stored keys by their idle time, in the same bins as the gaps. */
  readonly byIdle = new Float64Array(GAP_BINS);
  fromMs = Number.POSITIVE_INFINITY;
  toMs = Number.NEGATIVE_INFINITY;

  kindsAt(bin: number) {
    return bin === FIRST_USE ? this.first : this.later;
  }

  add(bin: number, weight: number, kind?: "reads" | "deletes"): void {
    this.byGap[bin] = (this.byGap[bin] ?? 0) + weight;
    const kinds = this.kindsAt(bin);
    kinds.uses += weight;
    if (kind) kinds[kind] += weight;
    this.counts.sampled++;
  }

  static sum(all: Uses[]): Uses {
    const total = new Uses();
    for (const uses of all) {
      for (const list of ["byGap", "byIdle", "reaching"] as const)
        for (const [bin, count] of uses[list].entries()) total[list][bin] = (total[list][bin] ?? 0) + count;
      addUp(total.counts, uses.counts);
      addUp(total.first, uses.first);
      addUp(total.later, uses.later);
      total.fromMs = Math.min(total.fromMs, uses.fromMs);
      total.toMs = Math.max(total.toMs, uses.toMs);
    }
    return total;
  }
}
