import { formatCount, formatDuration, formatLatency, plural } from "@/lib/format";
import { sumOf } from "@/lib/sum";
import type { FamilyFacts, MassDeleteFacts } from "@/server/features/insights/facts/facts";
import { advise } from "./advice";
import type { Cache } from "./evidence";
import {
  culprit,
  examplesOf,
  listCaches,
  listFamilies,
  MAX_CLIENTS,
  namesAsExamples,
  percent,
  type Rule,
  shareOf,
  suffering,
  worst,
} from "./finding";
import { between, ifRepeated, nearly, prevents, REPEATS } from "./gains";

// Causes that make an app rebuild values that it has built already.

const MIN_COPIES = 5;

export const uncachedNull: Rule = (evidence) => {
  // A stored null that is rebuilt is always a fault. A few requests for rows that do not exist are not.
  const missesOf = ({ blame, reads }: Cache) =>
    (blame.emptyRefill >= 0.02 * reads ? blame.emptyRefill : 0) +
    (blame.absentRow >= 0.1 * reads ? blame.absentRow : 0);
  const found = suffering(evidence, missesOf, 0);
  if (!found) return null;
  const { family, blame, library } = found.first;
  const isStored = blame.emptyRefill > blame.absentRow;
  return {
    kind: "uncached-null",
    ...found.cured(
      isStored
        ? { misses: nearly(found.misses), basis: "Each of these reads found its key, and would be a hit." }
        : {
            misses: found.saved(({ family }, misses) => ifRepeated(misses, family.names.unfilledRepeatShare)),
            basis: REPEATS,
          },
    ),
    title: isStored
      ? "An empty result is stored, and then rebuilt on every read"
      : "Absent rows are never cached",
    evidence: isStored
      ? `${plural(found.misses, "read")} found a stored null or empty value, and the app at once built and stored it again. Redis counts these as hits.`
      : `${plural(found.misses, "miss", "misses")} were never followed by a write, although other keys of the family are stored. Each probably went to the database and found nothing.`,
    fix: advise("storeAbsence", library),
    ...listCaches(
      found.caches,
      (cache) => `${percent(missesOf(cache), cache.reads)} of its reads are for absent rows`,
    ),
    examples: isStored
      ? family.emptyKeys.map(({ key }) => ({
          key,
          db: family.row.db,
          detail: "stored as empty, and stored again after a hit",
        }))
      : namesAsExamples(family, family.names.unfilled).map((example) => ({
          ...example,
          detail: "missed, and never written",
        })),
  };
};

/** Requests overlap now and then in any busy app. It is a stampede when they crowd on a key, or overlap as a rule. */
function stampeding({ family: { counts, fills }, blame, reads }: Cache): number {
  const isCrowded =
    counts.crowdCopies >= Math.max(3 * MIN_COPIES, 0.05 * fills) && counts.crowdCopies >= 4 * counts.crowds;
  return isCrowded || counts.copies >= Math.max(0.5 * fills, 0.01 * reads) ? blame.stampede : 0;
}

export const stampede: Rule = (evidence) => {
  const found = suffering(evidence, stampeding, 0, MIN_COPIES);
  if (!found) return null;
  const { family, library } = found.first;
  return {
    kind: "stampede",
    ...found.cured({ misses: nearly(found.misses), basis: "The needless rebuilds that were counted." }),
    title: "Many requests rebuild the same key at once",
    evidence: `${plural(found.misses, "rebuild")} repeated work that another request had already begun, which wasted about ${formatLatency(found.lostMs)}.`,
    fix: advise("rebuildOnce", library),
    ...listCaches(
      found.caches,
      ({ family: { counts, fills, app } }) =>
        `${formatCount(counts.copies)} of ${plural(fills + counts.copies, "rebuild")} were needless, at ${formatLatency(app.fillMs ?? 0)} each`,
    ),
    examples: family.crowdedKeys.map(({ key, count }) => ({
      key,
      db: family.row.db,
      detail: `rebuilt ${formatCount(count)} times at once`,
    })),
  };
};

function describeDelete({ command, pattern, isFlush, keys }: MassDeleteFacts): string {
  if (isFlush) return `ran ${command}`;
  const deleted = `deleted ${plural(
    sumOf([...keys.values()], (count) => count),
    "key",
  )}`;
  return pattern === null ? `${deleted} in one go` : `${deleted} found by ${command} ${pattern}`;
}

export const massDelete: Rule = (evidence) => {
  const { massDeletes, roleOf } = evidence;
  const removedFrom = (family: FamilyFacts) =>
    Math.max(0, ...massDeletes.map(({ keys }) => keys.get(family) ?? 0));
  const isEmptied = ({ family }: Cache) =>
    massDeletes.some(({ isFlush, pattern, keys }) => (isFlush || pattern !== null) && keys.get(family)) &&
    removedFrom(family) >=
      0.5 * Math.min(family.counts.heldKeys || family.counts.writtenKeys, family.counts.readKeys);
  const found = suffering(
    evidence,
    (cache) =>
      isEmptied(cache) || cache.blame.massDelete >= 0.05 * cache.reads ? cache.blame.massDelete : 0,
    0,
  );
  // A flush takes with it what cannot be rebuilt.
  const harmed = worst(
    evidence.families,
    (family) =>
      !["cache", "unknown"].includes(roleOf(family)) &&
      massDeletes.some(({ isFlush, keys }) => isFlush && keys.get(family)),
    removedFrom,
  );
  const isLoss = harmed.some((family) => !["counter", "lock"].includes(roleOf(family)));
  const families = [...(found?.caches.map(({ family }) => family) ?? []), ...harmed];
  const deletes = massDeletes.filter(({ keys }) => families.some((family) => keys.get(family)));
  const [first] = deletes;
  if (!first) return null;
  const isFlush = deletes.some((each) => each.isFlush);
  const missed = found ? ` ${plural(found.misses, "read")} then missed.` : "";
  const cured = found?.cured({
    misses: between(found.misses / 2, found.misses, 0.9 * found.misses),
    basis: "The misses that followed the deletes, less those of keys that had really changed.",
  });
  const lost = isLoss ? " The flush also removed keys that are no cache, and cannot be rebuilt." : "";
  return {
    kind: "mass-delete",
    effect: shareOf(found?.misses ?? 0, evidence.cacheReads),
    gain: prevents("the loss of keys that are no cache"),
    ...cured,
    severity: isLoss ? "high" : (cured?.severity ?? "medium"),
    title: isFlush ? "A client flushes the cache" : "A client deletes keys in bulk",
    evidence: `It happened ${deletes.length === 1 ? "once," : `${formatCount(deletes.length)} times, first`} ${formatDuration(Math.max(0, first.atMs))} into the recording.${missed}${lost}`,
    fix: `${advise("deleteByName", found?.first.library ?? null)}${isLoss ? " Keep the cache in a database of its own." : ""}`,
    ...listFamilies(families, (family) => {
      const cache = found?.caches.find((other) => other.family === family);
      return cache
        ? `${percent(cache.blame.massDelete, cache.reads)} of its reads miss for that`
        : `lost about ${plural(removedFrom(family), "key")}`;
    }),
    examples: examplesOf(families[0]),
    clients: deletes.slice(0, MAX_CLIENTS).map((each) => culprit(each, describeDelete(each))),
  };
};
