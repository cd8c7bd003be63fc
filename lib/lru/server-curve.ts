import type { Sizing, SizingPoint } from "@/lib/schemas/sizing";
import type { EvictionOrder } from "./eviction-order";
import { type Gain, gainsBeyond } from "./larger-cache";
import { ignoresReads, parsePolicy } from "./policy";
import { agesOf, changeUnderRandom } from "./random-eviction";
import { pressure, type ServerMemory } from "./redis-memory";
import type { Reuses } from "./reuses";
import { sizesAround, verdictOf, WORTHWHILE_GAIN } from "./sizing-curve";

/*
 * The curve of a live server starts from the hit ratio that it really had. A smaller cache loses the uses of
 * the keys that lie deeper than it would reach. A larger one wins the uses that were seen beyond the present
 * size, and after those, what `gainsBeyond` expects.
 */

/** The curve runs from an eighth of the memory in use to four times the limit. */
const DOUBLINGS_BELOW = 3;
const DOUBLINGS_ABOVE = 2;
/** The band reaches this many standard deviations to each side. */
const DEVIATIONS = 2;
/** What the method itself may be off by, as a share of a change in the hit ratio: under LRU, and otherwise. */
const LRU_DOUBT = 0.08;
const OTHER_DOUBT = 0.4;
/** Keys that return after one long pause, as a loop's do, leave no trace in the trend. This allows for some, in each doubling. */
const SURPRISE = 0.01;
/** A TTL hardly matters once it is this many times as long as an unused key is kept. */
const LONG_TTL = 5;
/** Uses that were counted but not placed are spread over this many doublings of depth. */
const UNPLACED_DOUBLINGS = 10;

/** What really happened during the recording. */
export interface Observed {
  hits: number;
  misses: number;
  /** As the recording ends. */
  server: ServerMemory;
}

export interface Sightings {
  reuses: Reuses;
  /** Null where the stored keys could not be put in order. */
  order: EvictionOrder | null;
  durationMs: number;
  /** The recording's reads as `reuses` counts them, which may be fewer than the server's look-ups. */
  ownReads: number;
  /** Down to this depth there were more uses than were seen. */
  blindBytes: number;
}

const NONE: Gain = { low: 0, likely: 0, high: 0 };

export function serverCurve(
  { reuses, order, durationMs, ownReads, blindBytes }: Sightings,
  before: ServerMemory,
  { hits, misses, server }: Observed,
): Pick<Sizing, "verdict" | "here" | "points"> {
  const { limitBytes, usedBytes, primaries, policy } = server;
  const { by } = parsePolicy(policy);
  const reads = hits + misses;
  const ratio = hits / reads;
  const { pushedOut, leaving } = pressure(before, server, order?.cold.meanBytes);
  const maxGain = Math.min(leaving, misses) / reads;
  const size = limitBytes ?? usedBytes;
  const filledBytes = Math.min(size, usedBytes);
  const fixedBytes = server.fixedBytes + (order?.pinnedBytes ?? 0);
  const room = Math.max(1, filledBytes - fixedBytes);
  // One full primary is enough to evict, so there the keys' room goes with the limit.
  const roomAt = (bytes: number) =>
    (bytes - fixedBytes) * (leaving > 0 ? room / Math.max(1, size - fixedBytes) : 1);

  const seen = (from: number, to: number) => {
    if (reuses.watched === 0) return { rate: 0, grain: 0 };
    const { rate, grain } = reuses.between(from, to);
    return { rate: (rate * ownReads) / reads, grain: (grain * ownReads) / reads };
  };
  // Where nothing is evicted, every use was a hit, even one that the sample puts a little too deep.
  const bottom = leaving > 0 ? room : Math.max(room, reuses.measuredBytes);
  // A sample strays, and a probe takes a write for a use, but there cannot be more uses than hits.
  const placed = seen(0, bottom).rate;
  const scale = Math.min(1, ratio / placed) || 0;
  const unplaced = ratio - scale * placed;
  // A server that was empty at first has only its present keys to go by.
  const cold =
    order?.keys === 0
      ? { meanBytes: room / (server.keys || Number.NaN), ttlsMs: [Number.POSITIVE_INFINITY] }
      : order?.cold;
  const keptMs = ((order?.keys ?? 0) * durationMs) / leaving;
  const ttlMs = cold?.ttlsMs[cold.ttlsMs.length >> 1] ?? Number.POSITIVE_INFINITY;
  // A use beyond the present size is no sure gain under LFU, nor if the key would expire soon after the recording.
  const seesBeyond = by !== "frequency" && (ttlMs > LONG_TTL * keptMs || durationMs > keptMs + ttlMs);
  const edge = order ? Math.max(room, seesBeyond ? reuses.measuredBytes : 0) : reuses.measuredBytes;
  const isLru = (by === "idle" && !ignoresReads(policy)) || (by === "none" && leaving === 0);
  const followsUse = isLru || by === "frequency";
  // The further keys sink in a round of probes, the less is known of their depth at a use.
  const doubt = (isLru ? LRU_DOUBT : OTHER_DOUBT) + Math.min(1, blindBytes / room) / 3;
  const margin = (change: number, grain: number) =>
    doubt * change +
    DEVIATIONS * Math.sqrt(change * (grain + 1 / reads) + grain ** 2 * Math.min(1, change / grain || 0));

  function lossAt(bytes: number): Gain | null {
    if (bytes >= room) return NONE;
    if (reuses.watched === 0) return null;
    if (bytes <= 0) return { low: ratio, likely: ratio, high: ratio };
    const { rate, grain } = seen(bytes, bottom);
    const sure = scale * rate;
    // Hits that were not placed lie where uses could not be seen: among the newest keys, or the oldest.
    const [from, to] = edge < room ? [edge, room] : [blindBytes / 2 ** UNPLACED_DOUBLINGS, blindBytes];
    const open = bytes < to ? unplaced : 0;
    const likely =
      sure + (open && open * Math.min(1, Math.log(to / bytes) / Math.log(to / Math.max(1, from))));
    return { low: sure - margin(sure, grain), likely, high: sure + open + margin(sure, grain) + grain };
  }

  const sizes = sizesAround(size, Math.log2(size / filledBytes) + DOUBLINGS_BELOW, DOUBLINGS_ABOVE);
  const larger = sizes.filter((bytes) => bytes > size);
  // Keys that Redis refused to store were never in sight, and those that it holds do not stand for them.
  const expected =
    cold && cold.meanBytes > 0 && by !== "none" && reuses.watched > 0
      ? gainsBeyond(
          {
            bytes: edge,
            fromBytes: blindBytes,
            usesBetween: seen,
            leaving: leaving / reads - seen(room, edge).rate,
            keyBytes: cold.meanBytes,
            lifetimes: cold.ttlsMs.map((ms) => (ms * reads) / durationMs),
          },
          larger.map((bytes) => Math.max(0, roomAt(bytes) - edge)),
        )
      : undefined;

  function gainAt(bytes: number): Gain | null {
    if (maxGain === 0) return NONE;
    const { rate: sure, grain } = seen(room, Math.max(room, Math.min(edge, roomAt(bytes))));
    const rest = roomAt(bytes) <= edge ? NONE : expected?.[larger.indexOf(bytes)];
    // Each miss that memory could cure needs a key that was pushed out.
    if (!rest)
      return maxGain - sure < WORTHWHILE_GAIN
        ? { low: Math.min(sure, maxGain), likely: Math.min(sure, maxGain), high: maxGain }
        : null;
    const likely = sure + rest.likely;
    const spread = margin(sure, grain) + margin(rest.likely, 0) * 0.7;
    const surprise = Math.min(SURPRISE, maxGain / 4) * Math.log2(Math.max(1, roomAt(bytes) / edge));
    return {
      low: Math.min(maxGain, sure + rest.low) - spread,
      likely: Math.min(maxGain, likely),
      high: Math.min(maxGain + margin(maxGain, 0), sure + rest.high + spread + surprise),
    };
  }

  // That method takes each miss for an eviction, so it cannot serve where keys expire too.
  const isRandom = by === "random" && leaving > 0 && (cold?.ttlsMs[1] ?? 0) > keptMs;
  const ages = isRandom ? agesOf(order?.idleSeconds ?? [], keptMs / 1000) : null;

  function changeAt(bytes: number): Gain | null {
    if (bytes === size) return NONE;
    if (ages && roomAt(bytes) > 0) {
      const { low, likely, high } = changeUnderRandom(ages, leaving / reads, roomAt(bytes) / room);
      return { low: low - margin(low, 0) / 4, likely, high: high + margin(high, 0) / 4 };
    }
    const change = bytes > size ? gainAt(bytes) : lossAt(roomAt(bytes));
    if (!change || followsUse || change.high === 0) return change;
    // A policy that ignores use evicts popular keys too, so size matters more than the unused keys suggest.
    const high = 2 * change.high + (Math.abs(Math.log2(bytes / size)) * leaving) / reads / 8;
    return { ...change, high: bytes > size ? Math.min(high, Math.max(change.high, maxGain)) : high };
  }

  const points = sizes.flatMap((bytes): SizingPoint[] => {
    const sign = bytes > size ? 1 : -1;
    const change = changeAt(bytes);
    if (!change) return [];
    const at = (amount: number) => Math.max(0, Math.min(1, ratio + sign * Math.max(0, amount)));
    const ends = [at(change.low), at(change.high)];
    return [{ size: bytes, hitRatio: at(change.likely), low: Math.min(...ends), high: Math.max(...ends) }];
  });
  return {
    verdict: verdictOf(points, size, ratio),
    points: points.length > 1 ? points : [],
    here: {
      size,
      hitRatio: ratio,
      hasLimit: limitBytes !== null,
      usedBytes,
      primaries,
      policy,
      pushedOut,
      maxGain,
    },
  };
}
