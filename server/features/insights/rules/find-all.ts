import { type Finding, MIN_READS, readsOf, SEVERITIES } from "@/lib/schemas/traffic";
import type { Evidence } from "./finding";
import { hotKeys, keysCommand, neverRead, repeatedReads, secrets } from "./habits";
import { eviction, lowHitRatio, neverWritten, shortTtl, stampede } from "./misses";
import { bigKeys, cannotEvict, expiringTogether, noMaxMemory, noPrefix, noTtl } from "./storage";

/** One sighting, a scan or the server's counters are enough for these. */
const ALWAYS = [
  lowHitRatio,
  eviction,
  keysCommand,
  secrets,
  noTtl,
  expiringTogether,
  noMaxMemory,
  cannotEvict,
  bigKeys,
  noPrefix,
];
/** These judge the traffic, and so need enough of it. */
const WITH_TRAFFIC = [neverWritten, neverRead, shortTtl, stampede, repeatedReads, hotKeys];

/** Greatest effect first. */
export function findAll(evidence: Evidence): Finding[] {
  const hasTraffic = readsOf(evidence) + evidence.writes >= MIN_READS;
  const rank = ({ severity }: Finding) => SEVERITIES.indexOf(severity);
  return [...ALWAYS, ...(hasTraffic ? WITH_TRAFFIC : [])]
    .flatMap((rule) => rule(evidence) ?? [])
    .sort((a, b) => rank(a) - rank(b) || b.effect - a.effect);
}
