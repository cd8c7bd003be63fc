import { formatCount, formatDuration, plural } from "@/lib/format";
import { formatLifetime } from "@/lib/insights/words";
import type { Range } from "@/lib/schemas/what-if";
import type { FamilyFacts } from "@/server/features/insights/facts/facts";
import { advise } from "./advice";
import type { Cache } from "./evidence";
import {
  examplesOf,
  heldBytesOf,
  listCaches,
  listFamilies,
  percent,
  type Rule,
  shareOf,
  storedExamplesOf,
  suffering,
  withRole,
  worst,
} from "./finding";
import { between, gainOf, prevents, savedByTtl, sumRanges } from "./gains";

const [MINUTE, HOUR, DAY] = [60, 3600, 86_400];
/** TTLs that people choose, in seconds. Read in the wrong unit, they become numbers that nobody would choose. */
const USUAL_SECONDS = [
  ...[1, 2, 3, 5, 10, 15, 20, 30, 45].map((count) => count * MINUTE),
  ...[1, 2, 3, 4, 6, 8, 12].map((count) => count * HOUR),
  ...[1, 2, 3, 7, 14].map((count) => count * DAY),
];

const SHORT_MS = 10_000;

export const medianTtlMs = ({ lifetimes: { setTtlsMs } }: FamilyFacts) =>
  setTtlsMs[(setTtlsMs.length - 1) >> 1];

/** The number that was meant as seconds, where a TTL seems to have taken it as milliseconds. */
const meantAsSeconds = (ttlMs = 0) =>
  USUAL_SECONDS.find((seconds) => Math.abs(ttlMs - seconds) <= 2 && seconds % 60_000 !== 0);

/** Ten times the present one, or a minute. Thirty seconds of traffic say too little of a far longer one. */
const betterTtlMs = (family: FamilyFacts) =>
  Math.max(60_000, 10 * (medianTtlMs(family) ?? family.lifetimes.mostLeftMs));

/** Misses that a longer TTL would save, where they are enough to matter. */
function missesByShortTtl({ family, blame, reads }: Cache): number {
  const ttlMs = medianTtlMs(family) ?? family.lifetimes.mostLeftMs;
  const all = blame.expired + blame.expiredBefore;
  if (meantAsSeconds(ttlMs)) return all >= 0.05 * reads ? all : 0;
  // Keys that expired before the recording count only where it shows that such keys are asked for again.
  const isShown =
    blame.expired >= 0.05 * all && (ttlMs <= SHORT_MS || (ttlMs <= 6 * SHORT_MS && all > reads / 2));
  return (isShown ? all : blame.expired) >= 0.2 * reads ? all : 0;
}

/** Sessions are no cache, but none is meant to last a few seconds. */
const shortSessions: Rule = (evidence) => {
  const found = worst(
    withRole(evidence, "session"),
    (family) => meantAsSeconds(medianTtlMs(family)) !== undefined,
    ({ row }) => row.misses,
  );
  const [first] = found;
  const meant = first && meantAsSeconds(medianTtlMs(first));
  if (!first || !meant) return null;
  return {
    kind: "short-ttl",
    severity: "high",
    effect: shareOf(first.row.misses, first.counts.reads),
    gain: prevents("users from being signed out"),
    title: `A TTL of ${formatCount(meant)} is taken as milliseconds`,
    evidence: `Sessions live for ${formatLifetime(meant)}, where ${formatDuration(1000 * meant)} was probably meant.`,
    fix: `Correct the unit. ${advise("ttlUnit", evidence.libraryOf(first))}`,
    ...listFamilies(found, ({ row, counts }) => `${percent(row.misses, counts.reads)} of its reads miss`),
    examples: examplesOf(first),
  };
};

export const shortTtl: Rule = (evidence) => {
  const found = suffering(evidence, missesByShortTtl, 0);
  if (!found) return shortSessions(evidence);
  const { family, library } = found.first;
  const meant = meantAsSeconds(medianTtlMs(family));
  return {
    kind: "short-ttl",
    ...found.cured({
      misses: found.saved(
        (cache, misses) =>
          savedByTtl(evidence, cache.family, betterTtlMs(cache.family)) ??
          between(0.9 * Math.min(misses, cache.blame.expired), misses),
      ),
      basis: savedByTtl(evidence, family, betterTtlMs(family))
        ? `Predicted for a TTL of ${formatDuration(betterTtlMs(family))}. A longer one would gain more.`
        : "At least the keys that were seen to expire and be read again, and at most every miss after an expiry.",
    }),
    title: meant
      ? `A TTL of ${formatCount(meant)} is taken as milliseconds`
      : "Keys expire before they are read again",
    evidence: `${plural(found.misses, "miss", "misses")} came on keys that had expired.${meant ? ` They live for ${formatLifetime(meant)}, where ${formatDuration(1000 * meant)} was probably meant.` : ""}`,
    fix: meant
      ? `Correct the unit. ${advise("ttlUnit", library)}`
      : `Raise the TTL to several times the gap between reads. If the data must stay fresh, keep the long TTL and delete the key when its source changes. ${advise("ttlUnit", library)}`,
    ...listCaches(found.caches, (cache) => {
      const { row, counts } = cache.family;
      const ttl = row.ttlMs === null ? "" : `TTL ${formatLifetime(row.ttlMs)}; `;
      const gap =
        counts.expiredGaps > 0
          ? `an expired key was read again after ${formatDuration(counts.expiredGapMs / counts.expiredGaps)} on average; `
          : "";
      return `${ttl}${gap}${percent(found.missesOf(cache), cache.reads)} of its reads miss for that`;
    }),
    examples: examplesOf(family),
  };
};

/** What was probably meant, in seconds; null for a point in time that was given as a duration. */
function meantByLongTtl(family: FamilyFacts): number | null | undefined {
  const { setTtlsMs, mostLeftMs } = family.lifetimes;
  const seconds = (setTtlsMs[0] ?? mostLeftMs) / 1000;
  // A stored key has lived for a while, and a TTL with jitter lies above the number that was given.
  const isJittered = (setTtlsMs.at(-1) ?? 0) - (setTtlsMs[0] ?? 0) > 2000 && seconds > 35 * DAY;
  const below = setTtlsMs.length > 0 ? 2 : seconds > 30 * DAY ? 5 * HOUR : 0;
  const meant = USUAL_SECONDS.find(
    (usual) => seconds >= 1000 * usual - below && seconds <= 1000 * usual * (isJittered ? 1.05 : 1) + 1,
  );
  return (
    meant ??
    (seconds > 1.5e9 && Math.abs(seconds - 2 ** 31) > DAY && seconds % (365 * DAY) !== 0 ? null : undefined)
  );
}

/** The memory of the stored keys that have outlived the TTL that was meant. */
function overdueBytes(family: FamilyFacts): Range {
  const { setTtlsMs, mostLeftMs, timesLeftMs } = family.lifetimes;
  const { heldBytes } = family.counts;
  const meant = meantByLongTtl(family);
  if (!meant) return between(0, heldBytes);
  const share = shareOf(
    timesLeftMs.filter((leftMs) => (setTtlsMs[0] ?? mostLeftMs) - leftMs > 1000 * meant).length,
    timesLeftMs.length,
  );
  return between(
    Math.max(0, share - 0.1) * heldBytes,
    Math.min(1, share + 0.1) * heldBytes,
    share * heldBytes,
  );
}

export const longTtl: Rule = (evidence) => {
  const keysOf = ({ counts }: FamilyFacts) => Math.round(Math.max(counts.heldKeys, counts.writtenKeys));
  const found = worst(
    withRole(evidence, "cache", "session", "lock", "counter", "check", "unknown"),
    (family) => keysOf(family) >= 5 && meantByLongTtl(family) !== undefined,
    keysOf,
  );
  const [first] = found;
  if (!first) return null;
  const meant = meantByLongTtl(first);
  const ttlOf = (family: FamilyFacts) =>
    formatLifetime(family.lifetimes.setTtlsMs[0] ?? family.lifetimes.mostLeftMs);
  return {
    kind: "long-ttl",
    gain: gainOf(evidence, {
      bytes: sumRanges(found.map(overdueBytes)),
      basis:
        "The keys that are already older than the TTL that was meant. That grows for as long as the TTL stays.",
    }),
    severity: "medium",
    effect: shareOf(heldBytesOf(found), heldBytesOf(evidence.families)),
    title: meant
      ? `A TTL of ${formatCount(1000 * meant)} is taken as seconds`
      : "A timestamp is misread as a TTL",
    evidence: `Keys live for ${ttlOf(first)}${meant ? `, where ${formatDuration(1000 * meant)} was probably meant` : ""}. They are served long after they went stale, and pile up in memory.`,
    fix: `${meant ? `Correct the unit. ${advise("ttlUnit", evidence.libraryOf(first))}` : "`EXPIRE` and `EX` take a duration. `EXPIREAT` takes seconds since 1970, and `PEXPIREAT` milliseconds."} The keys that exist keep their TTL, so give them a new one on the Keys page.`,
    ...listFamilies(found, (family) => `TTL ${ttlOf(family)}; ${plural(keysOf(family), "key")}`),
    examples: storedExamplesOf(first),
  };
};
