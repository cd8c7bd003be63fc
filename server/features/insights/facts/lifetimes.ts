import type { FamilyTraffic } from "@/lib/schemas/traffic";
import { NO_TTL } from "@/server/features/insights/commands/effects";
import type { Tally } from "./tally";

export const WAVE_MS = 10_000;

/** How long a family's keys live. */
export interface Lifetimes extends Pick<FamilyTraffic, "ttlMs" | "isPersistent"> {
  /** The TTLs that were seen being set, shortest first. */
  setTtlsMs: number[];
  /** The most time left on a stored key; 0 where none has a TTL. */
  mostLeftMs: number;
  /** The time left on stored keys, at each twentieth of them. */
  timesLeftMs: number[];
  /** Stored keys whose time ran out during the recording. */
  dueKeys: number;
  /** The most stored keys that expire within WAVE_MS: their share of those with a TTL, when, and how far apart. */
  wave: { share: number; inMs: number; spreadMs: number; hasLullBefore: boolean };
}

function waveOf(times: Float64Array): Lifetimes["wave"] {
  let [from, to] = [0, -1];
  for (let last = 0, first = 0; last < times.length; last++) {
    while ((times[last] ?? 0) - (times[first] ?? 0) > WAVE_MS) first++;
    if (last - first >= to - from) [from, to] = [first, last];
  }
  const at = (share: number) => times[Math.round(from + share * (to - from))] ?? 0;
  return {
    share: (to - from + 1) / Math.max(1, times.length),
    inMs: at(1),
    spreadMs: at(0.9) - at(0.1),
    hasLullBefore: (times[Math.floor(times.length / 10)] ?? 0) > 0.8 * at(1),
  };
}

export function lifetimesOf({ ttlsMs, expiriesMs, counts }: Tally, durationMs: number): Lifetimes {
  const sorted = ttlsMs.toSorted((a, b) => a - b);
  const set = sorted[(sorted.length - 1) >> 1];
  const isPersistent = counts.heldKeys > 0 ? counts.persistentKeys > counts.heldKeys / 2 : set === NO_TTL;
  const withTtl = counts.heldKeys - counts.persistentKeys;
  const left = withTtl > 0 && !isPersistent ? counts.timeLeftMs / withTtl : null;
  const ttlMs = set !== undefined && set !== NO_TTL ? set : left;
  const times = Float64Array.from(expiriesMs).sort();
  return {
    ttlMs: ttlMs && Math.round(ttlMs),
    isPersistent: isPersistent && ttlMs === null,
    setTtlsMs: sorted.filter((ms) => ms !== NO_TTL),
    mostLeftMs: times.at(-1) ?? 0,
    timesLeftMs: Array.from(
      { length: times.length && 20 },
      (_, at) => times[Math.floor(((at + 0.5) * times.length) / 20)] ?? 0,
    ),
    dueKeys: (withTtl * (times.findLastIndex((ms) => ms <= durationMs) + 1)) / Math.max(1, times.length),
    wave: waveOf(times),
  };
}
