import { isWithinEdits } from "@/lib/edits";
import { formatCount, formatDuration, formatLatency, formatPercent, plural } from "@/lib/format";
import { readsIn } from "@/lib/insights/words";
import { TARGET_HIT_RATIO } from "@/lib/schemas/metrics";
import { MIN_READS, readsOf } from "@/lib/schemas/traffic";
import { sumOf } from "@/lib/sum";
import type { FamilyFacts } from "@/server/features/insights/facts/family-facts";
import { type Evidence, listFamilies, type Rule, rated, shareOf, worst } from "./finding";

const MIN_EVENTS = 20;
const MIN_DOUBLE_FILLS = 5;
/** Fewer keys than this that nothing writes may be flags, such as a maintenance switch. */
const MIN_FAMILY_KEYS = 3;
const MAX_SLIPS = 2;

const percent = (part: number, whole: number) => formatPercent(shareOf(part, whole), 0);

/** Misses as a share of all reads, counting for more where they are slower to fill than the others. */
function effectOf(misses: number, lostMs: number, evidence: Evidence): number {
  const asIfUsual =
    shareOf(
      lostMs,
      sumOf(evidence.families, (family) => family.lostMs),
    ) * evidence.misses;
  return shareOf(Math.max(misses, asIfUsual), readsOf(evidence));
}

export const lowHitRatio: Rule = (evidence) => {
  const { families } = evidence;
  const counted = readsIn(evidence);
  const reads = readsOf(counted);
  // Unknown reads are given the benefit of the doubt.
  const best = 1 - shareOf(counted.misses, reads);
  if (reads < MIN_READS || best >= TARGET_HIT_RATIO) return null;
  const lostMs = sumOf(families, (family) => family.lostMs);
  const cost = lostMs > 0 ? `, and the app spent ${formatLatency(lostMs)} rebuilding the values` : "";
  return {
    kind: "low-hit-ratio",
    ...rated(1 - best, 0, 0.25),
    title: `The hit ratio is ${counted.unknown > 0 ? "at most " : ""}${formatPercent(best)}, under the ${formatPercent(TARGET_HIT_RATIO, 0)} of a healthy cache`,
    evidence: `${formatCount(counted.misses)} of ${plural(reads, "read")} found nothing${cost}.`,
    fix: "Start with the key family that misses most, and look at why it misses. If its keys expired, lengthen the TTL. If they were evicted, add memory. If they were not yet written, write them ahead of time, or stop caching what is asked for only once.",
    ...listFamilies(
      worst(
        families,
        ({ misses }) => misses >= 0.05 * counted.misses,
        ({ misses }) => misses,
      ),
      ({ misses, reads }) =>
        `${percent(misses, counted.misses)} of all misses; ${percent(misses, reads)} of its reads miss`,
    ),
  };
};

/** Whether two names differ by a few slips of the keyboard, by case, or by a prefix that one of them lacks. */
function looksLike(a: string, b: string): boolean {
  const [first, second] = [a.toLowerCase(), b.toLowerCase()];
  if (Math.min(first.length, second.length) < 4) return false;
  return first.endsWith(second) || second.endsWith(first) || isWithinEdits(first, second, MAX_SLIPS);
}

export const isUnwritten = ({ reads, writes, causes }: FamilyFacts) =>
  reads >= MIN_EVENTS && writes === 0 && causes.neverWritten >= 0.95 * reads;

/** A family that is written but not read, and that this one's name may be meant for. */
export const twinOf = (family: FamilyFacts, families: FamilyFacts[]) =>
  families.find(
    (other) =>
      other.writes + other.tally.counts.heldKeys > 0 &&
      other.reads < other.writes / 10 + 1 &&
      looksLike(family.prefix, other.prefix),
  );

export const neverWritten: Rule = (evidence) => {
  const { families } = evidence;
  const found = worst(families, isUnwritten, ({ reads }) => reads);
  if (found.length === 0) return null;
  const reads = sumOf(found, (family) => family.reads);
  const mayBeFlags = found.every(
    (family) => family.tally.counts.readKeys < MIN_FAMILY_KEYS && !twinOf(family, families),
  );
  const effect = shareOf(reads, readsOf(evidence));
  return {
    kind: "never-written",
    ...(mayBeFlags ? { effect, severity: "low" } : rated(effect, 0, 0.05)),
    title: "Keys are read, but nothing writes them",
    evidence: `${plural(reads, "read")} (${formatPercent(effect, 0)} of all) asked for names that did not exist and were never written.`,
    fix: "Compare the name where it is read with the name where it is written: spelling, case, key prefix and database. Build it in one function that both use. If the key is a flag that is meant to be absent, all is well.",
    ...listFamilies(found, (family) => {
      const twin = twinOf(family, families);
      return `${plural(family.reads, "read")}, no write${twin ? `; did you mean ${twin.prefix}?` : ""}`;
    }),
  };
};

export const shortTtl: Rule = (evidence) => {
  const unread = ({ tally }: FamilyFacts) => tally.counts.expiredUnread;
  const found = worst(
    evidence.families,
    (family) => unread(family) >= MIN_EVENTS && unread(family) >= 0.2 * family.reads && !family.isRewritten,
    unread,
  );
  if (found.length === 0) return null;
  const misses = sumOf(found, unread);
  return {
    kind: "short-ttl",
    ...rated(
      effectOf(
        misses,
        sumOf(found, (family) => unread(family) * (family.fillMs ?? 0)),
        evidence,
      ),
      0,
      0.05,
    ),
    title: "Keys expire before they are read again",
    evidence: `${plural(misses, "miss", "misses")} came on keys that had been written, and then expired without a single hit.`,
    fix: "Raise the TTL to several times the gap between reads. If the data must stay fresh, keep the long TTL and delete the key when its source changes.",
    ...listFamilies(found, (family) => {
      const { expiredGaps, expiredGapMs } = family.tally.counts;
      const ttl = family.ttlMs === null ? "" : `TTL ${formatDuration(family.ttlMs)}; `;
      const gap =
        expiredGaps > 0 ? `read again after ${formatDuration(expiredGapMs / expiredGaps)} on average; ` : "";
      return `${ttl}${gap}${percent(family.misses, family.reads)} of reads miss`;
    }),
  };
};

export const stampede: Rule = (evidence) => {
  const extra = ({ tally }: FamilyFacts) => tally.counts.doubleFills;
  const found = worst(
    evidence.families,
    (family) =>
      extra(family) >= MIN_DOUBLE_FILLS &&
      extra(family) >= 0.2 * family.tally.counts.fills &&
      !family.isRewritten,
    ({ tally }) => tally.counts.doubleFillMs,
  );
  if (found.length === 0) return null;
  const wastedMs = sumOf(found, ({ tally }) => tally.counts.doubleFillMs);
  return {
    kind: "stampede",
    ...rated(effectOf(sumOf(found, extra), wastedMs, evidence), 0, 0.05),
    title: "Several clients rebuild the same key at once",
    evidence: `${plural(sumOf(found, extra), "rebuild")} repeated work that another client had just done, which wasted ${formatLatency(wastedMs)}.`,
    fix: "Let one client rebuild while the others wait or serve the old value: take a lock with `SET name:lock 1 NX EX 10` first. In Laravel, use `Cache::flexible` or `Cache::lock`.",
    ...listFamilies(found, (family) => {
      const { fills, fillMs } = family.tally.counts;
      return `${formatCount(extra(family))} of ${plural(fills, "rebuild")} were needless, at ${formatLatency(fillMs / fills)} each`;
    }),
  };
};

export const eviction: Rule = (evidence) => {
  const { server, families } = evidence;
  if (!server || server.evicted < MIN_EVENTS) return null;
  const reads = server.hits + server.misses;
  // Every full cache evicts. It is pressure when that is frequent beside the reads.
  const effect = shareOf(Math.min(server.evicted, server.misses), reads);
  if (reads < MIN_READS || effect < 0.02) return null;
  const missed = sumOf(families, ({ causes }) => causes.evicted);
  const back = missed > 0 ? ` ${plural(missed, "read")} then asked for an evicted key.` : "";
  const held = sumOf(families, ({ tally }) => tally.counts.heldBytes);
  const weight = ({ causes, tally }: FamilyFacts) => causes.evicted + shareOf(tally.counts.heldBytes, held);
  return {
    kind: "eviction",
    ...rated(effect, 0, 0.1),
    title: "Redis is full, and evicts keys to make room",
    evidence: `It evicted ${plural(server.evicted, "key")} in ${formatDuration(evidence.durationMs)}.${back}`,
    fix: "Raise `maxmemory`; the sizing curve shows what each size would give. Or make room: store less in the largest key families, and stop writing keys that are not read.",
    ...listFamilies(
      worst(
        families,
        (family) => family.causes.evicted >= 5 || shareOf(family.tally.counts.heldBytes, held) >= 0.2,
        weight,
      ),
      ({ causes, tally }) =>
        [
          held > 0 && `${percent(tally.counts.heldBytes, held)} of the keys' memory`,
          causes.evicted > 0 && `${plural(causes.evicted, "miss", "misses")} after eviction`,
        ]
          .filter(Boolean)
          .join("; "),
    ),
  };
};
