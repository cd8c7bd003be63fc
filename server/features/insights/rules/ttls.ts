import { formatCount, formatDuration, formatPercent, formatSize, plural } from "@/lib/format";
import { sumOf } from "@/lib/sum";
import type { FamilyFacts } from "@/server/features/insights/facts/facts";
import { WAVE_MS } from "@/server/features/insights/facts/lifetimes";
import { advise } from "./advice";
import type { Evidence } from "./evidence";
import {
  heldBytesOf,
  listFamilies,
  NEVER,
  type Rule,
  rated,
  shareOf,
  storedExamplesOf,
  withRole,
  worst,
} from "./finding";
import { between, gainOf, prevents } from "./gains";
import { medianTtlMs } from "./wrong-ttls";

const MIN_KEYS = 100;
const WAVE = { keys: 200, share: 0.3, afterMs: 6 * WAVE_MS, organicMs: 500, recentMs: 10 * 60_000 };

/** What the scan found, or else what the traffic stored. */
function persistent({ counts, row }: FamilyFacts) {
  if (counts.heldKeys >= counts.writtenKeys)
    return { keys: counts.persistentKeys, bytes: counts.persistentBytes };
  const keys = row.isPersistent ? counts.writtenKeys : counts.persistentKeys;
  const stored = row.isPersistent && counts.stores > 0 ? (keys * counts.storedBytes) / counts.stores : 0;
  return { keys, bytes: Math.max(counts.persistentBytes, stored) };
}

export const describePersistent = (family: FamilyFacts) =>
  `${plural(Math.round(persistent(family).keys), "key")} without a TTL, ${formatSize(persistent(family).bytes)}`;

/** Queues and data are left out, since they must last. */
export const withoutTtl = (evidence: Evidence) =>
  worst(
    withRole(evidence, "cache", "session", "unknown"),
    (family) => persistent(family).keys >= Math.max(MIN_KEYS, family.counts.heldKeys / 10),
    (family) => persistent(family).bytes,
  );

export const noTtl: Rule = (evidence) => {
  const found = withoutTtl(evidence);
  const [first] = found;
  if (!first) return null;
  const bytes = sumOf(found, (family) => persistent(family).bytes);
  const whole =
    heldBytesOf(evidence.families) || sumOf(evidence.families, ({ counts }) => counts.storedBytes);
  const isUnsure = found.some((family) => evidence.roleOf(family) === "unknown");
  const how = `${advise("setTtl", evidence.libraryOf(first))} For those that exist, select the key family on the Keys page and set a TTL.`;
  return {
    kind: "no-ttl",
    gain: gainOf(evidence, {
      bytes: between(0, bytes),
      basis: "At most all the memory of these keys. It depends on the TTL that you choose.",
    }),
    severity: "low",
    effect: shareOf(bytes, whole),
    title: "Keys have no TTL",
    evidence: `${plural(Math.round(sumOf(found, (family) => persistent(family).keys)), "key")} (${formatSize(bytes)}) will stay until they are deleted or evicted, however stale they get.`,
    fix: isUnsure
      ? `Hotset could not tell what all of these are for. Leave data that must last as it is, and set its role to data. The rest is a cache. ${how}`
      : how,
    ...listFamilies(found, describePersistent),
    examples: storedExamplesOf(first),
  };
};

function waveKeys({ lifetimes, counts, fills }: FamilyFacts): number {
  const { wave, setTtlsMs } = lifetimes;
  // A steady flow of writes spreads its expiries evenly from now on; a wave has a lull before it.
  if (wave.share < WAVE.share || !(wave.inMs >= WAVE.afterMs || wave.hasLullBefore)) return 0;
  // An app that has just started fills its keys as they are asked for, and their expiries drift apart by themselves.
  const isRecent = (setTtlsMs[0] ?? wave.inMs) - wave.inMs <= WAVE.recentMs;
  if (isRecent && (fills > 0 || (counts.reads > 0 && wave.spreadMs >= WAVE.organicMs))) return 0;
  return Math.round(wave.share * (counts.heldKeys - counts.persistentKeys));
}

export const expiringTogether: Rule = (evidence) => {
  const found = worst(
    withRole(evidence, "cache", "unknown"),
    (family) => waveKeys(family) >= WAVE.keys,
    waveKeys,
  );
  if (found.length === 0) return null;
  const keys = sumOf(found, waveKeys);
  const isSoon = found.some(
    (family) => family.counts.reads > 0 && family.lifetimes.wave.inMs < (medianTtlMs(family) ?? 0) / 2,
  );
  return {
    kind: "expiring-together",
    gain: prevents(`a burst of up to ${formatCount((1000 * keys) / WAVE_MS)} rebuilds a second`),
    ...rated(
      shareOf(
        keys,
        sumOf(evidence.families, ({ counts }) => counts.heldKeys),
      ),
      isSoon ? 0.1 : NEVER,
      NEVER,
    ),
    title: "Many keys will expire at the same moment",
    evidence: `${plural(keys, "key")} expire within ${formatDuration(WAVE_MS)} of each other, so their misses will reach the database in one wave.`,
    fix: "Add a random part to the TTL, such as `3600 + random(0, 600)`, above all in code that warms the cache.",
    ...listFamilies(found, (family) => {
      const { share, inMs } = family.lifetimes.wave;
      return `${plural(waveKeys(family), "key")} (${formatPercent(share, 0)}), ${formatDuration(inMs)} after the recording began`;
    }),
    examples: storedExamplesOf(found[0]),
  };
};
