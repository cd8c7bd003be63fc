import { HotsetError } from "./errors";

const UNIT_MS: Record<string, number> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };
const TERM = /(\d+(?:\.\d+)?)\s*(ms|s|m|h|d)\s*/gy;

/** Reads what `formatDuration` writes, such as "1d 12h". A bare number is seconds, as in EXPIRE. */
export function parseDuration(typed: string): number {
  const text = typed
    .trim()
    .toLowerCase()
    .replace(/^[\d.]+$/, "$&s");
  const terms = [...text.matchAll(TERM)];
  const ms = Math.round(
    terms.reduce((sum, [, count, unit = ""]) => sum + Number(count) * (UNIT_MS[unit] ?? 0), 0),
  );
  if (ms >= 1 && terms.map(([term]) => term).join("") === text) return ms;
  throw new HotsetError(
    "invalid",
    "Give a time above zero, such as 90, 15m or 1d 12h. The units are ms, s, m, h and d.",
  );
}
