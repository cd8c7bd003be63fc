import { BUCKET_BYTES, TTL_BYTES } from "@/lib/lru/redis-memory";
import type { TtlPoint } from "@/lib/schemas/what-if";
import { sumOf } from "@/lib/sum";
import { neededSeconds } from "@/lib/what-if/needed-seconds";
import { toHitRatio } from "./family-model";
import type { Draw, FittedFamily } from "./fit-family";
import { BY_LAST_USE, type Order, presence, type Retention } from "./presence";
import { exactly, quantile, rangeOf, widened } from "./ranges";

const FOREVER = Number.POSITIVE_INFINITY;
const TTLS_SECONDS = [1, 3, 10, 30, 60, 120, 300, 600, 1800, 3600, 3 * 3600, 6 * 3600, 86_400, 7 * 86_400];
/** The times for which a full server might keep an unused key, from a second to half a year. */
const KEPT_SECONDS = Array.from({ length: 49 }, (_, step) => 2 ** (step / 2));

export interface Room {
  /** Null where there is no limit, or none is known. */
  freeBytes: number | null;
  isEvicting: boolean;
  order: Order;
  volatileOnly: boolean;
}

export const storedBytes = ({ keyBytes }: FittedFamily, ttlSeconds: number) =>
  keyBytes + BUCKET_BYTES + (ttlSeconds === FOREVER ? 0 : TTL_BYTES);

const storedShares = ({ classes }: FittedFamily, retention: Retention) =>
  classes.map((keys) => presence(keys, retention));

function outcome(family: FittedFamily, { shares }: Draw, stored: number[]) {
  let [reads, gone, keys] = [0, 0, 0];
  for (let at = 0; at < stored.length; at++) {
    const rateClass = family.classes[at];
    const share = shares[at] ?? 0;
    if (!rateClass || share === 0) continue;
    reads += share * rateClass.reads;
    gone += share * rateClass.reads * (1 - (stored[at] ?? 0));
    keys += (share * family.usesPerSecond * (stored[at] ?? 0)) / rateClass.perSecond;
  }
  return { hitRatio: toHitRatio(family, gone / (reads || 1)), keys };
}

export function outcomeAt(family: FittedFamily, draw: Draw, retention: Retention) {
  return outcome(family, draw, storedShares(family, retention));
}

/** The memory that the other families would give up, or take, if unused keys were kept for each of KEPT_SECONDS. */
function growthOfOthers(others: FittedFamily[], { isEvicting, order, volatileOnly }: Room, keptNow: number) {
  const evictable = others.filter(({ ttlSeconds }) => !volatileOnly || ttlSeconds < FOREVER);
  const bytesAt = (kept: number) =>
    sumOf(evictable, (family) => {
      const { ttlSeconds, draws } = family;
      const some = draws.filter((_, at) => at % 16 === 0);
      const keys = sumOf(some, (draw) => {
        const keptSeconds = isEvicting ? kept : Math.min(kept, draw.keptSeconds);
        return outcomeAt(family, draw, { ttlSeconds, keptSeconds, order }).keys;
      });
      return (keys / some.length) * storedBytes(family, ttlSeconds);
    });
  const now = bytesAt(keptNow);
  return KEPT_SECONDS.map((kept) => bytesAt(kept) - now);
}

/** How long the server keeps an unused key, as told by the biggest family whose keys do not expire before that. */
export function keptSecondsOf(families: FittedFamily[]): number {
  const told = families
    .map((family) => ({
      family,
      kept: quantile(
        family.draws.map(({ keptSeconds }) => keptSeconds),
        0.5,
      ),
    }))
    .map(({ family, kept }) => ({
      kept: Math.min(kept, 2 * family.ttlSeconds),
      weight: (family.heldKeys ?? 1) * (kept < family.ttlSeconds ? 1 : 1e-3),
    }));
  return told.toSorted((a, b) => b.weight - a.weight)[0]?.kept ?? FOREVER;
}

/** A family's hit ratio and memory at other TTLs, once the cache has settled. */
export function ttlCurve(family: FittedFamily, all: FittedFamily[], room: Room): TtlPoint[] {
  const { ttlSeconds: present, draws, hitRatio, keyBytes, seconds } = family;
  const { freeBytes, isEvicting, order } = room;
  const heldKeys = family.heldKeys ?? 0;
  const keptNow = isEvicting ? keptSecondsOf(all) : FOREVER;
  const others =
    freeBytes === null
      ? []
      : growthOfOthers(
          all.filter((other) => other !== family),
          room,
          keptNow,
        );
  const fitted = draws.map((draw) => {
    const retention = { ttlSeconds: present, keptSeconds: draw.keptSeconds, order: family.order };
    return { draw, now: outcomeAt(family, draw, retention) };
  });

  function pointAt(ttlSeconds: number): TtlPoint {
    const tables = others.map((_, step) =>
      storedShares(family, { ttlSeconds, keptSeconds: KEPT_SECONDS[step] ?? 1, order }),
    );
    const doublings = Math.abs(
      Math.log2(Math.min(present, keptNow, 1e7) / Math.min(ttlSeconds, keptNow, 1e7)),
    );
    // What the model gets wrong at the present TTL it also gets wrong nearby, and less so far away.
    const nearness = 2 ** (-doublings / 2);
    const mostKeys = (ttlSeconds < present && heldKeys) || FOREVER;
    const outcomes = fitted.map(({ draw, now }) => {
      const keptSeconds = isEvicting ? FOREVER : draw.keptSeconds;
      let then = outcomeAt(family, draw, { ttlSeconds, keptSeconds, order: BY_LAST_USE });
      const allowed = now.keys * storedBytes(family, present) + (isEvicting ? 0 : (freeBytes ?? FOREVER));
      const excessAt = (step: number) =>
        outcome(family, draw, tables[step] ?? []).keys * storedBytes(family, ttlSeconds) +
        (others[step] ?? 0) -
        allowed;
      const isAtLimit =
        others.length > 0 && then.keys * storedBytes(family, ttlSeconds) + (others.at(-1) ?? 0) > allowed;
      if (isAtLimit) {
        let [fits, exceeds] = [0, others.length - 1];
        while (exceeds - fits > 1) {
          const middle = (fits + exceeds) >> 1;
          if (excessAt(middle) > 0) exceeds = middle;
          else fits = middle;
        }
        const part = Math.min(1, Math.max(0, excessAt(fits) / (excessAt(fits) - excessAt(exceeds)) || 0));
        const kept = (KEPT_SECONDS[fits] ?? 1) * (1 + part * (Math.SQRT2 - 1));
        then = outcomeAt(family, draw, { ttlSeconds, keptSeconds: Math.min(kept, keptSeconds), order });
      }
      const keysError = heldKeys > 0 ? heldKeys / now.keys : 1;
      return {
        hitRatio: then.hitRatio + nearness * (hitRatio - now.hitRatio),
        bytes: keyBytes * Math.min(mostKeys, then.keys * keysError ** nearness),
        isAtLimit,
      };
    });
    const ratios = rangeOf(outcomes.map((each) => each.hitRatio));
    const change = Math.abs(ratios.likely - hitRatio);
    const chance = 2 * Math.sqrt((hitRatio * (1 - hitRatio) + 0.01) / family.reads);
    const unexplained = Math.abs(
      hitRatio -
        quantile(
          fitted.map(({ now }) => now.hitRatio),
          0.5,
        ),
    );
    const isAtLimit = outcomes.filter((each) => each.isAtLimit).length > outcomes.length / 2;
    // Far beyond the evidence, one-off keys and a long tail look alike, and the draws may have found only one of them.
    const beyond = isAtLimit ? 0 : Math.log2(ttlSeconds / Math.max(seconds, present) / 4) / 5;
    const unseen = Math.min(0.15, 0.35 * (1 - hitRatio)) * Math.min(1, Math.max(0, beyond));
    const margin = 0.004 + chance + unexplained / 2 + 0.04 * change + family.misfit * Math.min(1, 5 * change);
    const range = widened(ratios, Math.max(margin, unseen));
    const { low, likely, high } = rangeOf(outcomes.map(({ bytes }) => bytes));
    return {
      ttlMs: Math.round(1000 * ttlSeconds),
      hitRatio: range,
      // Redis lets about a tenth of the keys linger after they expire.
      bytes: { low: Math.round(0.93 * low), likely: Math.round(likely), high: Math.round(1.15 * high) },
      isAtLimit,
      neededSeconds: neededSeconds(range, seconds),
    };
  }

  const here: TtlPoint = {
    ttlMs: present === FOREVER ? null : Math.round(1000 * present),
    hitRatio: widened(exactly(hitRatio), 0),
    bytes: exactly(
      Math.round(
        keyBytes *
          (heldKeys ||
            quantile(
              fitted.map(({ now }) => now.keys),
              0.5,
            )),
      ),
    ),
    isAtLimit: isEvicting,
    neededSeconds: null,
  };
  const longest = Math.max(86_400, 4 * present);
  return [
    ...TTLS_SECONDS.filter((ttl) => ttl < present / 1.15).map(pointAt),
    here,
    ...TTLS_SECONDS.filter((ttl) => ttl > present * 1.15 && ttl <= longest).map(pointAt),
  ];
}
