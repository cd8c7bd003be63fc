import type { FamilyTtls, Range, WhatIf } from "@/lib/schemas/what-if";

export interface TtlPrediction {
  /** As Redis counts it. */
  hitRatio: Range;
  bytes: Range;
}

function between(from: Range, to: Range, part: number): Range {
  const at = (end: keyof Range) => from[end] + part * (to[end] - from[end]);
  return { low: at("low"), likely: at("likely"), high: at("high") };
}

export const ttlsOf = (whatIf: WhatIf | null | undefined, { prefix, db }: { prefix: string; db: number }) =>
  whatIf?.families.find((family) => family.prefix === prefix && family.db === db) ?? null;

/** A family's hit ratio and memory at a TTL. Null where the family has no prediction, or the TTL lies beyond it. */
export function predictTtl(family: FamilyTtls | null, ttlMs: number | null): TtlPrediction | null {
  const points = family?.points ?? [];
  const exact = points.find((point) => point.ttlMs === ttlMs);
  if (exact || ttlMs === null) return exact ?? null;
  const next = points.findIndex((point) => point.ttlMs !== null && point.ttlMs > ttlMs);
  const [from, to] = [points[next - 1], points[next]];
  if (!from?.ttlMs || !to?.ttlMs) return null;
  const part = Math.log(ttlMs / from.ttlMs) / Math.log(to.ttlMs / from.ttlMs);
  const hitRatio = between(from.hitRatio, to.hitRatio, part);
  // The present point was observed and has no range, but any other TTL is a prediction.
  const margin = Math.max(...[from, to].map((point) => point.hitRatio.high - point.hitRatio.low)) / 4;
  return {
    hitRatio: {
      low: Math.max(0, Math.min(hitRatio.low, hitRatio.likely - margin)),
      likely: hitRatio.likely,
      high: Math.min(1, Math.max(hitRatio.high, hitRatio.likely + margin)),
    },
    // Memory grows more nearly in step with the TTL than with its logarithm.
    bytes: between(from.bytes, to.bytes, (part + (ttlMs - from.ttlMs) / (to.ttlMs - from.ttlMs)) / 2),
  };
}

/** The cache families' hit ratio under a maxmemory-policy, as Redis counts it. Null where it was not simulated. */
export function predictPolicy(whatIf: WhatIf | null | undefined, policy: string): Range | null {
  return whatIf?.policies?.choices.find((choice) => choice.policy === policy)?.hitRatio ?? null;
}
