import { formatDuration, formatPercent, formatSize } from "@/lib/format";
import type { FamilyTtls, Policies, Range, TtlPoint } from "@/lib/schemas/what-if";

/** Less than this is not worth a change, and a loss of less than half of it goes unnoticed. */
const WORTHWHILE_GAIN = 0.02;
const WORTHWHILE_SAVING = 0.25;
/** The longest TTL that is advised, unless the present one is near it. Hotset cannot know how stale data may be. */
const ADVISED_TTL_MS = 3_600_000;

export function formatTtl(ttlMs: number | null): string {
  if (ttlMs === null) return "No TTL";
  if (ttlMs < 1000) return formatDuration(ttlMs);
  return ttlMs < 10_000 ? `${Number((ttlMs / 1000).toFixed(1))}s` : formatDuration(ttlMs + 500);
}

export const formatRange = ({ low, high }: Range) => `${(100 * low).toFixed(0)} to ${formatPercent(high, 0)}`;

export function formatChange(change: number): string {
  return Math.abs(change) < 0.0005 ? "0.0" : `${change > 0 ? "+" : "−"}${Math.abs(100 * change).toFixed(1)}`;
}

export const presentPoint = ({ points, ttlMs }: FamilyTtls) => points.find((point) => point.ttlMs === ttlMs);

/** The answer to "would another TTL help?", and the point that it speaks of. */
export function answerTtl(family: FamilyTtls, now: TtlPoint): { sentence: string; point: TtlPoint } {
  const { points, ttlMs } = family;
  const ratio = now.hitRatio.likely;
  const gainOf = (point: TtlPoint) => point.hitRatio.likely - ratio;
  const longer = points
    .slice(points.indexOf(now) + 1)
    .filter((point) => (point.ttlMs ?? 0) <= Math.max(ADVISED_TTL_MS, 6 * (ttlMs ?? 0)));
  const most = Math.max(0, ...longer.map(gainOf));
  const raised = longer.find(
    (point) => gainOf(point) >= Math.max(WORTHWHILE_GAIN, (2 / 3) * most) && point.hitRatio.low > ratio,
  );
  const from = formatPercent(ratio, 0);
  if (raised) {
    const { low, likely, high } = raised.hitRatio;
    const to =
      raised.neededSeconds === null
        ? `about ${formatPercent(likely, 0)}`
        : `between ${formatPercent(low, 0)} and ${formatPercent(high, 0)}`;
    const more = `for ${formatSize(Math.max(0, raised.bytes.likely - now.bytes.likely))} more memory`;
    const limit = now.isAtLimit ? ", which other keys would give up" : ", which would fill the server";
    const cost = raised.isAtLimit ? more + limit : more;
    const sentence = `Raising the TTL from ${formatTtl(ttlMs)} to ${formatTtl(raised.ttlMs)} would lift the hit ratio from ${from} to ${to}, ${cost}.`;
    return { sentence, point: raised };
  }
  const cut = points.find(
    (point) =>
      gainOf(point) > -WORTHWHILE_GAIN / 2 && point.bytes.likely < (1 - WORTHWHILE_SAVING) * now.bytes.likely,
  );
  if (cut) {
    const change =
      ttlMs === null
        ? `A TTL of ${formatTtl(cut.ttlMs)}`
        : `Cutting the TTL from ${formatTtl(ttlMs)} to ${formatTtl(cut.ttlMs)}`;
    return {
      sentence: `${change} would free ${formatSize(now.bytes.likely - cut.bytes.likely)}, and cost less than a point of hit ratio.`,
      point: cut,
    };
  }
  if (ttlMs === null)
    return {
      sentence: "These keys have no TTL, and none would free much of their memory without costing hits.",
      point: now,
    };
  const unsure = longer.find((point) => point.neededSeconds !== null);
  if (unsure)
    return {
      sentence: "This recording is too short to tell whether a longer TTL would help.",
      point: unsure,
    };
  let reason = "";
  if (ratio > 1 - WORTHWHILE_GAIN) reason = ", because nearly every read hits already";
  else if (now.isAtLimit) reason = ", because the server is full and evicts keys first";
  else if (family.isYoung) reason = " yet, because the cache is still filling";
  return { sentence: `A longer TTL would gain little${reason}.`, point: now };
}

/** The family whose advised TTL would add the most hits, or else the busiest. */
export function mostToGain(families: FamilyTtls[]): FamilyTtls | undefined {
  const hitsGained = (family: FamilyTtls) => {
    const now = presentPoint(family);
    return now
      ? family.reads * Math.max(0, answerTtl(family, now).point.hitRatio.likely - now.hitRatio.likely)
      : 0;
  };
  return families.toSorted((a, b) => hitsGained(b) - hitsGained(a))[0];
}

/** The answer to "would another eviction policy help?" */
export function answerPolicy({ policy, hitRatio, choices }: Policies): string {
  const [best] = choices.slice(1).sort((a, b) => b.hitRatio.likely - a.hitRatio.likely);
  if (!best) return "Nothing was evicted during the recording, so the policy makes no difference.";
  const { low, likely } = best.hitRatio;
  const change = `from ${formatPercent(hitRatio, 0)} to about ${formatPercent(likely, 0)}`;
  if (likely - hitRatio >= WORTHWHILE_GAIN)
    return `${best.policy} ${low > hitRatio ? "would" : "might"} lift the hit ratio ${change}, with no more memory.`;
  if (hitRatio - likely >= WORTHWHILE_GAIN / 2)
    return `Keep ${policy}: ${best.policy} would lower the hit ratio ${change}.`;
  return `Another policy would make little difference: ${best.policy} would give about ${formatPercent(likely, 0)}.`;
}
