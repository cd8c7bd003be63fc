/** Gives numbers from 0 up to but excluding 1, as Math.random does. */
export type Random = () => number;

/** A repeatable sequence: a counter passed through an integer hash. Not for secrets. */
export function seededRandom(seed: number): Random {
  let counter = Math.imul(seed, 0x2c1b3c6d);
  return () => {
    counter = (counter + 0x9e3779b9) | 0;
    let mixed = Math.imul(counter ^ (counter >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return ((mixed ^ (mixed >>> 15)) >>> 0) / 2 ** 32;
  };
}

export function randomInt(random: Random, below: number): number {
  return Math.floor(random() * below);
}

export function pick<T>(random: Random, items: readonly [T, ...T[]]): T {
  return items[randomInt(random, items.length)] ?? items[0];
}

/**
 * A rank from 0 to `count - 1`, where popularity falls as rank^-skew: 0 is uniform, and web traffic is
 * near 1. It inverts the continuous distribution, so it needs no table however large `count` is.
 */
export function skewedRank(random: Random, count: number, skew = 1): number {
  const power = 1 - skew;
  const rank =
    power === 0 ? (count + 1) ** random() : (random() * ((count + 1) ** power - 1) + 1) ** (1 / power);
  return Math.min(count - 1, Math.floor(rank) - 1);
}
