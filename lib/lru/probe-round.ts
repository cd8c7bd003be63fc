import type { EvictionOrder, ProbedKey } from "./eviction-order";
import type { Policy } from "./policy";
import type { Reuses } from "./reuses";

/** Redis's idle times tick once a second, and its clock is set ten times a second. */
const CLOCK_SLACK_SECONDS = 1.2;
/** A key's LFU counter starts here. Above it, a rise takes ten more uses for each step, by default. */
const NEW_COUNTER = 5;
const LFU_LOG_FACTOR = 10;
const WATCH_STEPS = 8;
const NEIGHBOUR_SHARE = 0.02;
/** A round lasts as long as an unused key takes to sink through this share of the keys. */
const ROUND_DEPTH = 0.25;
const MIN_ROUND_MS = 2000;
/** A rise that the counters' fall cancels is lost, so a round must not span two falls. */
const LFU_ROUND_MS = 30_000;

/** A key that was probed twice. */
export interface ReprobedKey extends ProbedKey {
  /** The second reading of `clock`, or null if the key was gone. */
  laterClock: number | null;
  /** The time between the two probes, at least. */
  elapsedMs: number;
}

/** "expired" keys had their TTL run out, whether or not they were then stored again. */
export type Fate = "unused" | "used" | "expired" | "gone";

/** LFU counters all fall at the same moment, by default once a minute, so most keys show by how much. */
function decayOf(keys: ReprobedKey[]): number {
  const falls = keys.flatMap(({ clock, laterClock }) =>
    laterClock === null || clock < 2 ? [] : clock - laterClock,
  );
  return Math.max(0, Int32Array.from(falls).sort()[Math.floor(0.75 * falls.length)] ?? 0);
}

/** What became of each key between its two probes. */
export function fatesOf(keys: ReprobedKey[], { by }: Policy): Fate[] {
  const decay = by === "frequency" ? decayOf(keys) : 0;
  return keys.map(({ clock, laterClock, elapsedMs, ttlMs }) => {
    if (ttlMs <= elapsedMs) return "expired";
    if (laterClock === null) return "gone";
    const isUsed =
      by === "frequency"
        ? laterClock > Math.max(0, clock - decay)
        : laterClock < clock + elapsedMs / 1000 - CLOCK_SLACK_SECONDS;
    return isUsed ? "used" : "unused";
  });
}

/**
 * Adds the uses that a round of probes showed, among the `reads` that the server counted meanwhile. A probe shows at most one use of a key.
 * Gives the depth down to which there were therefore more: the memory of the keys touched in the round.
 */
export function addRound(
  reuses: Reuses,
  keys: ReprobedKey[],
  fates: Fate[],
  order: EvictionOrder,
  { by }: Policy,
  reads: number,
) {
  // Each key that went made room for a new one, which lies above all of these.
  const goneBytes = fates.reduce(
    (sum, fate, at) => sum + (fate === "gone" ? (order.memories[at] ?? 0) : 0),
    0,
  );
  let movedBytes = goneBytes;
  // Among the keys of about the same depth.
  let usedShare = 0;
  const neighbourWeight = Math.min(0.1, 1 / (NEIGHBOUR_SHARE * keys.length));
  for (const at of order.order.toReversed()) {
    const key = keys[at];
    usedShare += (Number(fates[at] === "used") - usedShare) * neighbourWeight;
    if (!key || fates[at] === "unused" || fates[at] === "gone") continue;
    const [depth = 0, memory = 0] = [order.depths[at], order.memories[at]];
    if (fates[at] === "used" && by === "frequency")
      reuses.add(depth, key.weight * (1 + LFU_LOG_FACTOR * Math.max(0, key.clock - NEW_COUNTER)));
    else if (fates[at] === "used") {
      // The idle time tells when in the round the last use was. The more often keys are used, the earlier was the first.
      const last = Math.max(0, 1 - (1000 * (key.laterClock ?? 0)) / key.elapsedMs);
      const uses = -Math.log(1 - Math.min(0.99, usedShare));
      const first = (1 - Math.exp(-uses * last)) / uses;
      // Until then, each new key, and each deeper one that was used or replaced, pushed this one down.
      reuses.add(depth + first * movedBytes, key.weight);
    }
    movedBytes += memory;
  }
  for (let step = 0.5; step < WATCH_STEPS; step++) {
    const sunkBytes = by === "frequency" ? 0 : (goneBytes * step) / WATCH_STEPS;
    reuses.watch(order.bytes + sunkBytes, reads / WATCH_STEPS, order.meanWeight);
  }
  return by === "frequency" ? movedBytes - goneBytes : movedBytes;
}

/** How long a round may last. In a longer one, keys would sink so far that their depth at a use is unknown. */
export function longestRoundMs(keys: ProbedKey[], { order }: EvictionOrder, { by }: Policy): number {
  if (by === "frequency") return LFU_ROUND_MS;
  const idleSeconds = keys[order[Math.floor(ROUND_DEPTH * order.length)] ?? 0]?.clock ?? 0;
  return Math.max(MIN_ROUND_MS, 1000 * idleSeconds);
}
