import { sum, sumOf } from "@/lib/sum";

/*
 * What a cache would gain from memory beyond the deepest key in sight.
 *
 * A larger cache keeps the keys that this one evicts, so the gain is those among them that come back before
 * they are evicted again or expire. The server counts how many leave. How many come back, and when, follows
 * from how the use of stored keys falls with their age. If it stays level, all keys are equally popular and
 * all come back. If it falls to nothing, the old keys are one-off keys and none does.
 *
 * Many kinds of popularity fit those uses, and they part ways beyond them. So every kind in a wide family is
 * tried, and weighed by its fit: Zipf's law of any skew, over a catalogue of any size, with any share of
 * one-off keys. The result is the median of their gains, and the range that holds most of the weight.
 *
 * Time is counted in reads, and a key's age is worked out from its depth at today's rates. Real idle times
 * would mislead after a quiet night.
 */

/** The reads that go to keys with a rate of use near r are in proportion to r^power. Zipf's skew s gives 1 − 1/s. */
const POWERS = [-40, -8, -3, -1.5, -0.9, -0.6, -0.4, -0.25, -0.12, 0, 0.12, 0.25, 0.45, 0.7, 1, 1.5];
/** Uses of a key in the time that an unused key is kept. Any of the lowest can be the least popular key's. */
const RATES = Array.from({ length: 84 }, (_, at) => 0.003 * 1.15 ** at);
const LEAST_RATES = 63;
/** Shares of the evicted keys that never come back, each with its weight before the data is seen. */
const ONE_OFFS = [
  [0, 5],
  ...[0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.78, 0.85, 0.9, 0.94, 0.97, 0.99, 0.999].map((share) => [
    share,
    0.5,
  ]),
] as const;
/** The depths between which uses are compared, as shares of the deepest. Redis's sampling blurs the last fifth. */
const EDGES = [0.1, 0.16, 0.24, 0.34, 0.46, 0.6, 0.76, 1];
/** How far real traffic may stray from any one kind of popularity, at the deepest keys. */
const MISFIT = 0.03;
/** Where families of keys differ, the newer keys say next to nothing about the evicted ones. The better fit of the two counts. */
const MIXED_MISFIT = 0.15;
const MAX_MISFIT = 2;
/** Ages beyond the deepest key's, as multiples of it. */
const LATER_AGES = Array.from({ length: 44 }, (_, at) => 1.1 ** at * (1 + at ** 3 / 20_000));
/** A key that comes back, in the same unit: its rate of use, its time in the cache so far, and its stay without a TTL. */
const TYPICAL_RATE = 0.7;
const TYPICAL_AGE = 1.3;
const TYPICAL_LIFE = 6;
const AGE_STEPS = 100;
const DRAWN_KINDS = 400;
const TAIL_WEIGHT = 0.05;

export interface Edge {
  /** The deepest that uses were seen, and the shallowest at which all were. */
  bytes: number;
  fromBytes: number;
  /** The share of reads that go to keys between two depths, and what one more sighting would add. */
  usesBetween(fromBytes: number, toBytes: number): { rate: number; grain: number };
  /** Keys that sink past the edge, for each read. */
  leaving: number;
  /** Their mean memory, and quantiles of the reads until they expire. */
  keyBytes: number;
  lifetimes: number[];
}

export interface Gain {
  low: number;
  likely: number;
  high: number;
}

/** The reads that it takes an unused key to sink to each of `depths`, as each key that leaves below it pulls it down. */
function agesAt(depths: number[], { bytes, usesBetween, leaving, keyBytes, lifetimes }: Edge): number[] {
  const keys = bytes / keyBytes;
  const soon = (0.2 * keys) / leaving;
  const expiring = lifetimes.filter((reads) => reads < soon).length / lifetimes.length / soon;
  let age = 0;
  const ages = Array.from({ length: AGE_STEPS }, (_, step) => {
    const share = (step + 0.5) / AGE_STEPS;
    age +=
      keys / AGE_STEPS / (leaving + usesBetween(share * bytes, bytes).rate + expiring * keys * (1 - share));
    return age;
  });
  return depths.map((share) => ages[Math.round(share * AGE_STEPS) - 1] ?? 0);
}

/** For each kind of popularity without one-off keys, the share of keys still unused at each age; 1 at age 1. */
function* popularities(ages: number[]): Generator<number[]> {
  const unused = RATES.map((rate) => [1, ...ages].map((age) => Math.exp(-rate * age)));
  for (const power of POWERS) {
    const sums = new Array<number>(ages.length + 1).fill(0);
    for (let least = RATES.length - 1; least >= 0; least--) {
      const reads = (RATES[least] ?? 0) ** power;
      unused[least]?.forEach((share, at) => {
        sums[at] = (sums[at] ?? 0) + reads * share;
      });
      if (least < LEAST_RATES) yield sums.slice(1).map((sum) => sum / (sums[0] ?? 1));
    }
  }
}

/** The uses seen between two depths as a square root, which gives counts an even spread, with its two variances. */
interface Band {
  seen: number;
  keysByAge: number;
  alone: number;
  mixed: number;
  /** What the wider of the variances costs in log-likelihood. */
  price: number;
}

/** The log-likelihood of the uses, if the keys were of this kind. */
function fitOf(returning: number[], oneOffs: number, bands: Band[]): number {
  let [alone, mixed] = [0, 0];
  let before = oneOffs + (1 - oneOffs) * (returning[0] ?? 0);
  let at = 0;
  for (const band of bands) {
    const after = oneOffs + (1 - oneOffs) * (returning[++at] ?? 0);
    const error = (Math.sqrt(band.keysByAge * Math.log(before / after)) - band.seen) ** 2;
    alone += error / band.alone;
    mixed += error / band.mixed + band.price;
    before = after;
  }
  return -Math.min(alone, mixed) / 2;
}

/** Picks places at even steps of the fits' total likelihood, so that a better fit is picked more often. */
function drawByFit(fits: number[]): number[] {
  const best = fits.reduce((most, fit) => Math.max(most, fit));
  const weights = fits.map((fit) => Math.exp(fit - best));
  const step = sum(weights) / DRAWN_KINDS;
  const drawn: number[] = [];
  let total = 0;
  weights.forEach((weight, at) => {
    for (total += weight; total > (drawn.length + 0.5) * step; ) drawn.push(at);
  });
  return drawn;
}

/**
 * For each step of LATER_AGES: the share of the leaving keys that have not expired, and what their return is worth.
 * A miss would have renewed the TTL, and a hit does not, so it only puts off the key's next miss.
 */
function survivors(lifetimes: number[]): { alive: number; worth: number }[] {
  const uses = (left: number) => 1 + TYPICAL_RATE * TYPICAL_LIFE * (1 - Math.exp(-left / TYPICAL_LIFE));
  return LATER_AGES.map((age, at) => {
    const after = (age + (LATER_AGES[at + 1] ?? age)) / 2 - 1;
    const alive = lifetimes.filter((left) => left > after);
    const worth = sumOf(alive, (left) => uses(left - after) / uses(left + TYPICAL_AGE));
    return { alive: alive.length / lifetimes.length, worth: worth / lifetimes.length };
  });
}

/** Follows the keys that leave, for as long as each amount of extra memory would keep them. */
function gainsOf(
  returning: number[],
  oneOffs: number,
  steps: ReturnType<typeof survivors>,
  extras: number[],
) {
  let [step, memory, gain] = [0, 0, 0];
  return extras.map((extra) => {
    for (; step < LATER_AGES.length - 1; step++) {
      const [before = 0, after = 0] = [returning[step], returning[step + 1]];
      const { alive = 0, worth = 0 } = steps[step] ?? {};
      const time = (LATER_AGES[step + 1] ?? 0) - (LATER_AGES[step] ?? 0);
      const moreMemory = time * (oneOffs * alive + ((1 - oneOffs) * worth * (before + after)) / 2);
      const moreGain = (1 - oneOffs) * worth * (before - after);
      if (memory + moreMemory > extra) return gain + (moreGain * (extra - memory)) / moreMemory;
      memory += moreMemory;
      gain += moreGain;
    }
    return gain;
  });
}

/** The share of reads that each amount of memory beyond the edge would win. The amounts must ascend. */
export function gainsBeyond(edge: Edge, extraBytes: number[]): Gain[] {
  const { bytes, leaving, keyBytes, lifetimes } = edge;
  if (!(leaving > 0)) return extraBytes.map(() => ({ low: 0, likely: 0, high: 0 }));
  const depths = EDGES.filter((share, at) => share * bytes >= edge.fromBytes || at >= EDGES.length - 3);
  const reads = agesAt(depths, edge);
  const keptReads = reads.at(-1) ?? 1;
  const ages = reads.map((age) => age / keptReads);
  const bands = depths.slice(1).map((to, at) => {
    const from = depths[at] ?? 0;
    const { rate, grain } = edge.usesBetween(from * bytes, to * bytes);
    const keysByAge = ((to - from) * bytes) / keyBytes / ((reads[at + 1] ?? 0) - (reads[at] ?? 0));
    const [alone = 1, mixed = 1] = [MISFIT / Math.sqrt(to), Math.min(MAX_MISFIT, MIXED_MISFIT / to ** 6)].map(
      (misfit) => (grain + misfit ** 2 * rate) / 4,
    );
    return { seen: Math.sqrt(rate), keysByAge, alone, mixed, price: Math.log(mixed / alone) };
  });
  const steps = survivors(lifetimes.map((left) => left / keptReads));
  const extras = extraBytes.map((extra) => extra / (leaving * keyBytes * keptReads));

  const kinds = [...popularities([...ages, ...LATER_AGES])];
  const fits = kinds.flatMap((returning) =>
    ONE_OFFS.map(([oneOffs = 0, prior = 0]) => Math.log(prior) + fitOf(returning, oneOffs, bands)),
  );
  const gains = drawByFit(fits).map((at) => {
    const returning = kinds[Math.floor(at / ONE_OFFS.length)]?.slice(ages.length) ?? [];
    return gainsOf(returning, ONE_OFFS[at % ONE_OFFS.length]?.[0] ?? 0, steps, extras);
  });
  return extraBytes.map((_, at) => {
    const sorted = Float64Array.from(gains, (each) => leaving * (each[at] ?? 0)).sort();
    const quantile = (share: number) => sorted[Math.floor(share * sorted.length)] ?? 0;
    return { low: quantile(TAIL_WEIGHT), likely: quantile(0.5), high: quantile(1 - TAIL_WEIGHT) };
  });
}
