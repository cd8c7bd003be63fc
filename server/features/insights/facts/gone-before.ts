import { sumOf } from "@/lib/sum";
import type { FamilyFacts, Growth, Row } from "./facts";

/*
 * A warm cache keeps a key for hours, so most misses in a short recording are of keys that left before it
 * began. But in a steady cache, keys leave as fast as misses bring them back. So the rates at which a family
 * loses keys now, by TTL and by eviction, stand for how its missing keys were lost. The rest were never stored.
 */

const inflowOf = ({ counts, fills }: FamilyFacts) => Math.max(fills, counts.createdKeys);

export function goneBefore(
  family: FamilyFacts,
  families: FamilyFacts[],
  server: Growth | null,
  durationMs: number,
): Row["goneBefore"] {
  if (!server) return null;
  const expiredShare = (each: FamilyFacts) => {
    const { setTtlsMs, dueKeys } = each.lifetimes;
    const ttlMs = setTtlsMs[setTtlsMs.length >> 1] ?? Number.POSITIVE_INFINITY;
    const share = dueKeys / Math.max(1, inflowOf(each)) + Math.max(0, 1 - ttlMs / Math.max(1, durationMs));
    return server.expired > 0 ? Math.min(1, share) : 0;
  };
  // Keys that expire or are deleted again, as locks and jobs are, need no lasting room.
  const kept = sumOf(families, (each) =>
    Math.max(0, inflowOf(each) * (1 - expiredShare(each)) - each.counts.deletedKeys),
  );
  const expired = expiredShare(family);
  const evicted = (1 - expired) * Math.min(1, server.evicted / Math.max(1, kept));
  const hasBeenStored = 1 - (family.names.uniquePart?.share ?? 0);
  return {
    evicted: hasBeenStored * evicted,
    expired: hasBeenStored * expired,
    neverStored: 1 - hasBeenStored * (evicted + expired),
  };
}
