import { sumOf } from "@/lib/sum";
import type { Gain } from "./larger-cache";

/*
 * Random eviction treats all keys alike, so a cache of another size differs only in how fast it evicts. A key
 * that has gone unused for a time t has survived with the chance e^(−rate × t). Weighing each stored key by
 * the ratio of those chances gives the memory that the other rate needs, and each miss costs one eviction.
 */

/** A few very old keys decide the result for a much slower rate, so the search ends here. */
const MAX_SLOWDOWN = 64;
/** Hardly any key survives for longer, unless it dates from a time when less was evicted. */
const MAX_AGE = 12;

type Ages = { age: number; share: number }[];

/**
 * The change in evictions, as a share of the present ones, for `factor` times the room.
 * @param ages The share of keys at each idle time, which is in units of the mean time to an eviction.
 */
function evictionsSaved(ages: Ages, factor: number): number {
  let [slow, fast] = [1 / MAX_SLOWDOWN, 1000];
  for (let round = 0; round < 24; round++) {
    const rate = Math.sqrt(slow * fast);
    const room = sumOf(ages, ({ age, share }) => share * Math.exp((1 - rate) * age));
    if (room > factor) slow = rate;
    else fast = rate;
  }
  return 1 - fast * factor;
}

/** The idle times arose over hours, whose traffic may have differed from the recording's by this factor. */
const DRIFT = 1.1;

/** The change in the hit ratio with `factor` times the room, where `evicting` is the evictions for each read. */
export function changeUnderRandom(ages: Ages, evicting: number, factor: number): Gain {
  const sign = factor > 1 ? 1 : -1;
  const [low = 0, likely = 0, high = 0] = [1 / DRIFT, 1, DRIFT]
    .map((drift) =>
      Math.max(
        0,
        sign *
          evicting *
          evictionsSaved(
            ages.map(({ age, share }) => ({ age: age * drift, share })),
            factor,
          ),
      ),
    )
    .sort((a, b) => a - b);
  return { low, likely, high };
}

/** Counts idle times in steps of a fiftieth of the mean time to an eviction. */
export function agesOf(idleSeconds: number[], keptSeconds: number): Ages {
  const counts = new Map<number, number>();
  for (const seconds of idleSeconds) {
    const age = Math.min(MAX_AGE, Math.round((50 * seconds) / keptSeconds) / 50);
    counts.set(age, (counts.get(age) ?? 0) + 1);
  }
  return [...counts].map(([age, count]) => ({ age, share: count / idleSeconds.length }));
}
