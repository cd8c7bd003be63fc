import { formatCompact, formatCount, formatPercent, formatSize, plural } from "@/lib/format";
import { MIN_SIZING_READS, type Sizing, type SizingPoint } from "@/lib/schemas/sizing";
import { ignoresReads, parsePolicy } from "./policy";
import { changeAt, WORTHWHILE_GAIN } from "./sizing-curve";

/** Below this, a change would be written as 0.0 points. */
const NO_CHANGE = 0.0005;
const NEARLY_FULL = 0.9;

type Here = NonNullable<Sizing["here"]>;

const percent = (ratio: number) => formatPercent(ratio, ratio > 0.99 && ratio < 1 ? 1 : 0);

const formatAmount = (unit: Sizing["unit"], size: number) =>
  unit === "bytes" ? formatSize(size) : `${formatCompact(size)} ${size === 1 ? "key" : "keys"}`;

/** "At 2 GB, about 91%". */
export const describePoint = (unit: Sizing["unit"], { size, hitRatio }: SizingPoint) =>
  `At ${formatAmount(unit, size)}, about ${percent(hitRatio)}`;

/** Null where little is left open. */
export const describeRange = ({ low, high }: SizingPoint) =>
  high - low < WORTHWHILE_GAIN ? null : `${percent(low)} to ${percent(high)}`;

/** The smallest size that surely comes within a point of a ratio. */
export const sizeFor = (points: SizingPoint[], ratio: number) =>
  points.find(({ low }) => low > ratio - WORTHWHILE_GAIN);

/** "0.4 points", whatever the sign. */
const pointsOf = (change: number) => `${Math.abs(100 * change).toFixed(1)} points`;

/** "+2.5 points", or "No change". */
export const describeChange = (change: number) =>
  Math.abs(change) < NO_CHANGE ? "No change" : `${change > 0 ? "+" : "−"}${pointsOf(change)}`;

function whyNotTheLimit(sizing: Sizing, { hasLimit, size, maxGain = 0, pushedOut }: Here): string {
  const [half, twice] = [changeAt(sizing, 0.5), changeAt(sizing, 2)];
  if (half && half.likely > -WORTHWHILE_GAIN && half.low > -2 * WORTHWHILE_GAIN) {
    const loss = half.likely > -NO_CHANGE ? "no hits" : `${pointsOf(half.likely)} of its hit ratio`;
    return hasLimit
      ? `You could halve this server, to ${formatSize(size / 2)}, and lose ${loss}.`
      : `You could limit this server to ${formatSize(size / 2)}, half of what it uses, and lose ${loss}.`;
  }
  const more =
    pushedOut + maxGain === 0
      ? "Nothing was evicted, so more memory would gain nothing"
      : twice && twice.likely >= NO_CHANGE
        ? `Twice the memory would gain only ${pointsOf(twice.likely)}`
        : "Twice the memory would gain next to nothing";
  return half ? `${more}, and half would lose about ${pointsOf(half.likely)}.` : `${more}.`;
}

function describeServer(sizing: Sizing, here: Here): { title: string; detail: string } {
  const { verdict, points } = sizing;
  if (verdict === "not-the-limit")
    return { title: "Memory is not the limit", detail: whyNotTheLimit(sizing, here) };
  const twice = changeAt(sizing, 2);
  const now = percent(here.hitRatio);
  if (verdict === "more-helps") {
    const title = "More memory would help";
    if (twice && twice.likely >= WORTHWHILE_GAIN) {
      const then = percent(here.hitRatio + twice.likely);
      return {
        title,
        detail: `Twice the memory, ${formatSize(2 * here.size)}, would raise the hit ratio from ${now} to about ${then}.`,
      };
    }
    const { size = 0, hitRatio = 0 } = points.at(-1) ?? {};
    return {
      title,
      detail: `With ${formatSize(size)}, the hit ratio would rise from ${now} to about ${percent(hitRatio)}.`,
    };
  }
  if (!twice) {
    return {
      title: "What more memory would gain is unknown",
      detail: `Memory runs out, and more of it could add anything up to ${pointsOf(here.maxGain ?? 1 - here.hitRatio)} to the hit ratio of ${now}.`,
    };
  }
  return {
    title: "The recording is too short to say what more memory would gain",
    detail: `Twice the memory would add between ${(100 * twice.low).toFixed(1)} and ${pointsOf(twice.high)} to the hit ratio of ${now}, and a longer recording narrows that.`,
  };
}

/** The verdict, and one sentence that answers the question, for the page and for reports. */
export function describeSizing(sizing: Sizing): { title: string; detail: string } {
  const { verdict, unit, reads, here, points } = sizing;
  if (verdict === "too-few-reads") {
    return {
      title: "Too little traffic to say",
      detail: `There ${reads === 1 ? "was" : "were"} ${plural(reads, "read")}, and a curve needs ${formatCount(MIN_SIZING_READS)}.`,
    };
  }
  if (here) return describeServer(sizing, here);
  const best = points.at(-1)?.hitRatio ?? 0;
  if (best < WORTHWHILE_GAIN)
    return { title: "Memory is not the limit", detail: "Hardly any key is read again while it exists." };
  return {
    title: `${formatAmount(unit, sizeFor(points, best)?.size ?? 0)} would be enough`,
    detail: `That gives a hit ratio within one point of ${percent(best)}, the most that a cache which starts empty can reach on this traffic.`,
  };
}

function policyCaveat({ policy, hasLimit, pushedOut }: Here, withMonitor: boolean): string | false {
  const { by, volatileOnly } = parsePolicy(policy);
  if (by === "none" && pushedOut > 0)
    return "Under noeviction Redis refuses writes when it is full, and the refused keys cannot be probed. Smaller sizes assume allkeys-lru.";
  if (by === "none")
    return `Smaller sizes assume ${hasLimit ? "" : "a maxmemory and "}allkeys-lru, which may evict any key, queues and sessions too. This server uses noeviction.`;
  if (ignoresReads(policy))
    return (
      withMonitor && "The curve has only the keys that were read twice during the recording, and assumes LRU."
    );
  if (by === "frequency")
    return `Under ${policy}, Redis keeps only a coarse counter for each key, and no idle time, so the range is wider.`;
  if (by === "random")
    return `Under ${policy}, the curve assumes that the traffic has long been as it is now, so the range is wider.`;
  if (by !== "idle")
    return `The curve assumes LRU. This server uses ${policy}, under which memory may matter more, so the range is wider.`;
  return (
    volatileOnly && `Under ${policy}, keys without a TTL are never evicted, so their memory counts as fixed.`
  );
}

/** What the reader must know before acting on a live server's curve. */
export function caveatsOf({ here, probes }: Sizing): string[] {
  if (!here) return [];
  const { hasLimit, pushedOut, maxGain = 0, usedBytes, size } = here;
  return [
    probes?.problem && `The stored keys could not show how they are used. ${probes.problem}`,
    policyCaveat(here, probes?.withMonitor ?? true),
    hasLimit &&
      pushedOut + maxGain === 0 &&
      usedBytes > NEARLY_FULL * size &&
      `Nothing was evicted during the recording, but ${formatSize(usedBytes)} of ${formatSize(size)} is in use. At a busier time, memory may run short.`,
  ].flatMap((caveat) => caveat || []);
}

/** Where a live server's curve comes from, and what that cost. */
export function describeBasis({ probes, reads }: Sizing): string | null {
  if (!probes) return null;
  const { withMonitor, keys, storedKeys, lookUps } = probes;
  const traffic = withMonitor ? plural(reads, "recorded read") : `Redis's count of ${plural(reads, "read")}`;
  const sample =
    keys < storedKeys ? `${formatCount(keys)} of ${plural(storedKeys, "key")}` : `all ${plural(keys, "key")}`;
  return [
    `From ${traffic}${keys > 0 ? ` and probes of ${sample}` : ""}${withMonitor ? "" : ", without MONITOR"}.`,
    lookUps > 0 &&
      `Other monitoring will count the probes as ${plural(lookUps, "look-up")}. Hotset leaves them out.`,
  ]
    .filter(Boolean)
    .join(" ");
}
