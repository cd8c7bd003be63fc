import { type Finding, type FindingKind, MIN_READS, SEVERITIES } from "@/lib/schemas/traffic";
import { sumOf } from "@/lib/sum";
import { uniqueKeys, versionChange } from "./changing-names";
import { eviction, scanPollution } from "./eviction";
import { evictionPolicy } from "./eviction-policy";
import type { Evidence } from "./evidence";
import type { Judgement, Rule } from "./finding";
import { bigKeys, hotKeys, keysCommand, neverRead, noPrefix, repeatedReads, secrets } from "./habits";
import { lowHitRatio } from "./low-hit-ratio";
import { nameMismatch, neverWritten } from "./name-mismatch";
import { massDelete, stampede, uncachedNull } from "./rebuilds";
import { cannotEvict, noMaxMemory, writesRefused } from "./server";
import { expiringTogether, noTtl } from "./ttls";
import { longTtl, shortTtl } from "./wrong-ttls";

/** Why the cache does not work. Within a severity, these come before the rest. The second list needs enough traffic. */
const CAUSES = [writesRefused, longTtl, massDelete, scanPollution, evictionPolicy, eviction];
const CAUSES_IN_TRAFFIC = [
  uniqueKeys,
  nameMismatch,
  neverWritten,
  shortTtl,
  versionChange,
  uncachedNull,
  stampede,
];
/** One sighting or a scan is enough for these. */
const STORAGE = [keysCommand, secrets, noTtl, expiringTogether, noMaxMemory, cannotEvict, bigKeys, noPrefix];
/** These need enough traffic too. */
const HABITS = [neverRead, repeatedReads, hotKeys];

/** What each finding can be a consequence of. It is then never more severe than its cause, and comes after it. */
const FOLLOWS: Partial<Record<FindingKind, FindingKind[]>> = {
  eviction: ["unique-keys", "version-change", "scan-pollution", "eviction-policy", "name-mismatch"],
  stampede: ["mass-delete", "version-change"],
  "keys-command": ["mass-delete"],
  "never-written": ["name-mismatch"],
};

const rankOf = ({ severity }: Finding) => SEVERITIES.indexOf(severity);

/** Lost writes and lost jobs come before any gain. */
const pointsOf = ({ kind, effect, gain }: Judgement) =>
  kind === "writes-refused" || (effect === 1 && !gain.hitRatio) ? 2 : (gain.hitRatio?.likely ?? 0);
const freedBytesOf = ({ gain }: Judgement) => gain.bytes?.likely ?? 0;

/** By severity, then causes before the rest, then by what the fix would gain. */
export function findAll(evidence: Evidence): Finding[] {
  const run = (rules: Rule[]) => rules.flatMap((rule) => rule(evidence) ?? []);
  const hasTraffic = sumOf(evidence.families, ({ counts }) => counts.reads + counts.writes) >= MIN_READS;
  const causes = run([...CAUSES, ...(hasTraffic ? CAUSES_IN_TRAFFIC : [])]);
  const symptom = lowHitRatio(evidence, causes);
  const ranked = [
    ...causes,
    ...run([...STORAGE, ...(hasTraffic ? HABITS : [])]),
    ...(symptom ? [symptom] : []),
  ].map((finding) => {
    // A cause that explains few misses does not hold back a finding that explains many.
    const cause = causes.find(
      (other) =>
        FOLLOWS[finding.kind]?.includes(other.kind) &&
        other.severity !== "low" &&
        other.effect >= finding.effect / 3,
    );
    const severity = cause && rankOf(cause) > rankOf(finding) ? cause.severity : finding.severity;
    return {
      finding: { ...finding, severity },
      tier: Number(!causes.includes(finding)),
      points: cause ? Math.min(pointsOf(finding), pointsOf(cause) - 1e-9) : pointsOf(finding),
    };
  });
  return ranked
    .sort(
      (a, b) =>
        rankOf(a.finding) - rankOf(b.finding) ||
        a.tier - b.tier ||
        b.points - a.points ||
        freedBytesOf(b.finding) - freedBytesOf(a.finding) ||
        b.finding.effect - a.finding.effect,
    )
    .map(({ finding }) => finding);
}
