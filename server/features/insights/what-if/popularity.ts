import type { Random } from "@/lib/random";

/*
 * A family's popularity is the share of its uses that goes to keys of each rate. Thirty seconds show the hot end
 * only, so the rest is drawn from the shapes that caches are known to have: a power law that may bend and that ends
 * where the catalogue does, up to two sets of equally popular keys, and keys that are used just once.
 */

/** Uses a second. The first stands for one-off keys, and the others double from once in 12 days to 32 a second. */
const [SLOWEST, FASTEST] = [-20, 5];
export const RATES = [
  2 ** -40,
  ...Array.from({ length: FASTEST - SLOWEST + 1 }, (_, at) => 2 ** (SLOWEST + at)),
];

/** The numbers that describe a shape, each with its bounds. Rates and times are powers of two. */
const BOUNDS = {
  slope: [-1.5, 0.6],
  bend: [-1, 1],
  coldest: [SLOWEST, FASTEST],
  hottest: [-8, FASTEST + 10],
  // A share below zero is none, which makes the simpler shapes likely.
  oneOffs: [-1.5, 1],
  firstSet: [-2, 1],
  firstSetRate: [-14, FASTEST],
  secondSet: [-3, 1],
  secondSetRate: [-14, FASTEST],
  kept: [0, 24],
  pastTraffic: [-1, 1],
} as const;
const LIMITS = Object.values(BOUNDS);
const AT = Object.fromEntries(Object.keys(BOUNDS).map((name, at) => [name, at])) as Record<
  keyof typeof BOUNDS,
  number
>;

export type Shape = Float64Array;
export const KEPT_POWERS = BOUNDS.kept[1];

export const randomShape = (random: Random): Shape =>
  Float64Array.from(LIMITS, ([low, high]) => low + random() * (high - low));

export function isPossible(shape: Shape): boolean {
  for (let at = 0; at < LIMITS.length; at++) {
    const limits = LIMITS[at];
    const value = shape[at] ?? 0;
    if (!limits || value < limits[0] || value >= limits[1]) return false;
  }
  return (shape[AT.coldest] ?? 0) < (shape[AT.hottest] ?? 0);
}

export const keptPowerOf = (shape: Shape) => shape[AT.kept] ?? 0;

/** The traffic that filled the cache, as a multiple of that recorded. Mostly near 1, but from a 50th to 50. */
export function pastTrafficOf(shape: Shape): number {
  const drawn = shape[AT.pastTraffic] ?? 0;
  const square = drawn * drawn;
  return Math.exp(drawn * (0.2 + 3.7 * square * square * square));
}

function addSet(shares: Float64Array, drawn: number, power: number): void {
  if (drawn <= 0) return;
  const share = Math.min(1, 1.1 * drawn * drawn);
  for (let at = 0; at < shares.length; at++) shares[at] = (shares[at] ?? 0) * (1 - share);
  const place = Math.max(0, power - SLOWEST + 1);
  const below = Math.floor(place);
  shares[below] = (shares[below] ?? 0) + share * (1 - place + below);
  shares[below + 1] = (shares[below + 1] ?? 0) + share * (place - below);
}

/** Fills `shares`, which has a place for each of RATES. */
export function sharesOf(shape: Shape, shares: Float64Array = new Float64Array(RATES.length)): Float64Array {
  const slope = Math.LN2 * (shape[AT.slope] ?? 0);
  const drawn = shape[AT.bend] ?? 0;
  const bend = 0.03 * drawn * drawn * drawn * drawn * drawn;
  const coldest = shape[AT.coldest] ?? 0;
  const hottest = shape[AT.hottest] ?? 0;
  shares.fill(0);
  let total = 0;
  const from = Math.round(coldest);
  let height = 1;
  let step = Math.exp(slope + bend * (2 * (from + 3) + 1));
  const stepGrowth = Math.exp(2 * bend);
  for (let power = from; power - 0.5 < hottest; power++) {
    const share = height * (Math.min(hottest, power + 0.5) - Math.max(coldest, power - 0.5));
    const at = Math.min(FASTEST, power) - SLOWEST + 1;
    shares[at] = (shares[at] ?? 0) + share;
    total += share;
    height *= step;
    step *= stepGrowth;
  }
  for (let at = 0; at < shares.length; at++) shares[at] = (shares[at] ?? 0) / total;
  addSet(shares, shape[AT.firstSet] ?? 0, shape[AT.firstSetRate] ?? 0);
  addSet(shares, shape[AT.secondSet] ?? 0, shape[AT.secondSetRate] ?? 0);
  addSet(shares, shape[AT.oneOffs] ?? 0, Number.NEGATIVE_INFINITY);
  return shares;
}
