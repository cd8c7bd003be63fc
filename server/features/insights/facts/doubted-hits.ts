import type { Reads, Report } from "@/lib/schemas/traffic";
import { sumOf } from "@/lib/sum";
import { allotAll } from "./allot";

/**
 * How many of each family's hits must be shown as unknown. A key can go without a command or an event showing
 * it, and its reads then pass for hits. `goneHits` are the last hits of keys that a listing found gone.
 */
export function doubtHits(
  families: (Reads & { goneHits: number })[],
  server: Report["server"],
  hasLostEvents: boolean,
): number[] {
  const total = (kind: keyof Reads) => sumOf(families, (family) => family[kind]);
  const hits = families.map((family) => family.hits);
  // Any family may have had all the misses whose events were lost.
  if (hasLostEvents)
    return hits.map((count) => Math.min(count, server ? server.misses - total("misses") : count));
  const goneHits = families.map((family) => Math.min(family.hits, family.goneHits));
  if (!server) return goneHits;
  // The counters are read a moment apart from the stream's ends, which moves both of them the same way.
  // Only too many hits together with too few misses proves a mistake.
  const mistaken = Math.min(total("hits") - server.hits, server.misses - total("misses") - total("unknown"));
  return allotAll(mistaken, goneHits, goneHits, hits);
}
