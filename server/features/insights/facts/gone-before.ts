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
  const { lifetimes, names } = family;
  const inflow = Math.max(1, inflowOf(family));
  const ttlMs = lifetimes.setTtlsMs[lifetimes.setTtlsMs.length >> 1] ?? Number.POSITIVE_INFINITY;
  const due = lifetimes.dueKeys + inflow * Math.max(0, 1 - ttlMs / Math.max(1, durationMs));
  const expired = server.expired > 0 ? Math.min(1, due / inflow) : 0;
  // Locks and jobs are deleted again, and need no lasting room.
  const kept = sumOf(families, (other) => Math.max(0, inflowOf(other) - other.counts.deletedKeys));
  const evicted = Math.min(1 - expired, server.evicted / Math.max(1, kept));
  const hasBeenStored = 1 - (names.uniquePart?.share ?? 0);
  return {
    evicted: hasBeenStored * evicted,
    expired: hasBeenStored * expired,
    neverStored: 1 - hasBeenStored * (evicted + expired),
  };
}
