import { formatCount, formatPercent, plural } from "@/lib/format";
import { TARGET_HIT_RATIO } from "@/lib/schemas/metrics";
import { type Finding, type FindingKind, MIN_READS } from "@/lib/schemas/traffic";
import { sumOf } from "@/lib/sum";
import type { Reason } from "./blame";
import type { Cache, Evidence } from "./evidence";
import { examplesOf, type Judgement, listCaches, percent, rated, shareOf } from "./finding";
import { between, gainOf } from "./gains";

/** A family with fewer reads than this is not judged by its ratio alone. */
const MIN_FAMILY_READS = 50;
/** The share of a family's reads that must miss, with no other finding to explain it, for medium and for high. */
const UNACCOUNTED = { medium: 0.5, high: 0.8 };
const TARGET = `under the ${formatPercent(TARGET_HIT_RATIO, 0)} of a healthy cache`;

/** Each reason in words, with the findings that deal with it. */
const REASONS: Record<Reason, [words: string, by: FindingKind[], fix?: string]> = {
  writesRefused: ["Redis refused the fill", ["writes-refused"]],
  emptyRefill: ["an empty value was rebuilt", ["uncached-null"]],
  sameRefill: [
    "a hit was followed by the same value",
    [],
    "The app stores the same value again after a hit. If it rebuilds the value, check how it tests for a miss. If it only renews the TTL, use `EXPIRE`.",
  ],
  stampede: ["another request was rebuilding the key", ["stampede"]],
  uniqueName: ["the name was unique", ["unique-keys"]],
  nameMismatch: ["the value is stored under another name", ["name-mismatch"]],
  neverWritten: ["nothing writes the key", ["never-written"]],
  absentRow: ["the miss was never filled", ["uncached-null"]],
  batchJob: [
    "a batch job asked for a cold key",
    ["scan-pollution"],
    "A batch job goes through keys that the app does not use. That does no harm while there is room for them.",
  ],
  versionChange: ["the version had changed", ["version-change"]],
  massDelete: ["the key was deleted in bulk", ["mass-delete"]],
  invalidated: [
    "the app had deleted the key",
    [],
    "The app deletes these keys nearly as often as it reads them. Overwrite them with the new value instead, or stop caching them.",
  ],
  expired: ["the key had expired", ["short-ttl"], "Raise the TTL, if the data may be that old."],
  expiredBefore: [
    "the key had probably expired before the recording",
    ["short-ttl"],
    "Raise the TTL, if the data may be that old.",
  ],
  evicted: ["the key had been evicted", ["eviction", "eviction-policy", "scan-pollution"]],
  warmingUp: [
    "the key was asked for the first time",
    [],
    "The cache is still filling, so the ratio should rise by itself. Analyse it again in a few minutes.",
  ],
  unexplained: [
    "Hotset can name no cause",
    [],
    "Hotset can name no cause for most of these misses. Look at the keys that miss: if they are seldom asked for twice, they are not worth caching. A longer recording may show more.",
  ],
};

/** These need no change, however many misses they cause. */
const HARMLESS: Reason[] = ["sameRefill", "batchJob", "warmingUp"];

const reasonsOf = ({ blame }: Cache) =>
  (Object.keys(REASONS) as Reason[])
    .filter((reason) => blame[reason] > 0)
    .sort((a, b) => blame[b] - blame[a]);

function byServerAlone(evidence: Evidence): Judgement | null {
  const { server } = evidence;
  const reads = server ? server.hits + server.misses : 0;
  if (!server || reads < MIN_READS || server.hits >= TARGET_HIT_RATIO * reads) return null;
  return {
    kind: "low-hit-ratio",
    gain: gainOf(evidence, { basis: "The gain is unknown until the cause is." }),
    ...rated(server.misses / reads, UNACCOUNTED.medium, Number.POSITIVE_INFINITY),
    title: `The server's hit ratio is ${formatPercent(server.hits / reads)}, ${TARGET}`,
    evidence: `${formatCount(server.misses)} of ${plural(reads, "read")} found nothing. Queues, locks and rate limiters miss by design, and without MONITOR their reads cannot be told from the cache's.`,
    fix: "Analyse the traffic with MONITOR, or upload a capture, to see which key families miss and why.",
    subjects: [],
    more: 0,
  };
}

/** The symptom. It matters by itself only as far as the other findings leave misses unaccounted for. */
export function lowHitRatio(evidence: Evidence, others: Finding[]): Judgement | null {
  if (evidence.method === "scan") return byServerAlone(evidence);
  if (sumOf(evidence.families, ({ counts }) => counts.reads) < MIN_READS) return null;
  const missesOf = ({ family }: Cache) => family.app.misses;
  // Unknown reads are given the benefit of the doubt.
  const isLow = (misses: number, reads: number) => reads - misses < TARGET_HIT_RATIO * reads;
  const low = evidence.caches.filter(
    (cache) => cache.reads >= MIN_FAMILY_READS && isLow(missesOf(cache), cache.reads),
  );
  const misses = sumOf(evidence.caches, missesOf);
  const isWholeLow = evidence.cacheReads >= MIN_READS && isLow(misses, evidence.cacheReads);
  if (low.length === 0 && !isWholeLow) return null;

  const isAccountedFor = (cache: Cache, reason: Reason) => {
    const isAbout = ({ kind, severity, subjects, more }: Finding) =>
      REASONS[reason][1].includes(kind) &&
      severity !== "low" &&
      (reason === "evicted" ||
        more > 0 ||
        subjects.some(({ about }) => "prefix" in about && about.prefix === cache.family.row.prefix));
    return others.some(isAbout);
  };
  const openOf = (cache: Cache) =>
    sumOf(reasonsOf(cache), (reason) =>
      HARMLESS.includes(reason) || isAccountedFor(cache, reason) ? 0 : cache.blame[reason],
    );
  const shown = (low.length > 0 ? low : evidence.caches.filter(missesOf)).sort(
    (a, b) => openOf(b) - openOf(a) || missesOf(b) - missesOf(a),
  );
  const [first] = shown;
  if (!first) return null;
  const [main = "unexplained"] = reasonsOf(first);
  const open = Math.max(0, ...low.map((cache) => openOf(cache) / cache.reads));
  const ratio = isWholeLow ? 1 - misses / evidence.cacheReads : 1 - missesOf(first) / first.reads;
  const atMost = evidence.caches.some(({ family }) => family.app.unknown > 0.01 * evidence.cacheReads)
    ? "at most "
    : "";
  const unexplained = sumOf(shown, ({ blame }) => blame.unexplained);
  const isExplained = isAccountedFor(first, main);
  // One family's ratio says nothing that its cause has not said.
  if (!isWholeLow && isExplained && open < 1 - TARGET_HIT_RATIO) return null;
  return {
    kind: "low-hit-ratio",
    gain: gainOf(
      evidence,
      isExplained
        ? { basis: "The gain is that of its cause." }
        : {
            misses: between(0, sumOf(shown, missesOf), 0),
            basis: "At most every miss of these families. Without a cause to remove, none is sure.",
          },
    ),
    severity: rated(open, UNACCOUNTED.medium, UNACCOUNTED.high).severity,
    effect: shareOf(sumOf(shown, missesOf), evidence.cacheReads),
    title: `${isWholeLow ? "The cache's" : "A key family's"} hit ratio is ${atMost}${formatPercent(ratio)}, ${TARGET}`,
    evidence: `In the families that miss most, ${formatCount(sumOf(shown, missesOf))} of ${plural(
      sumOf(shown, ({ reads }) => reads),
      "read",
    )} missed.${unexplained >= 0.05 * misses ? ` For ${formatCount(unexplained)} of them, Hotset can name no cause.` : ""}`,
    fix: isExplained
      ? "This is the symptom. Start with the findings above, which name its cause."
      : (REASONS[main][2] ?? "Open the key family to see why it misses."),
    ...listCaches(shown, (cache) => {
      const [reason = "unexplained"] = reasonsOf(cache);
      return `${percent(missesOf(cache), cache.reads)} of its reads miss; for ${percent(cache.blame[reason], missesOf(cache))} of those, ${REASONS[reason][0]}`;
    }),
    examples: examplesOf(first.family),
  };
}
