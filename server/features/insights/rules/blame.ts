import { sum, sumOf } from "@/lib/sum";
import type { Facts, FamilyFacts } from "@/server/features/insights/facts/facts";
import { type BatchJob, hasUniqueNames } from "./batch-jobs";

/*
 * Each miss of a cache family is given one reason, the most telling first. A finding then stands on the misses
 * of its own reason, so causes can be ranked, and no miss is blamed twice.
 */

const REASONS = [
  "writesRefused",
  "emptyRefill",
  "sameRefill",
  "stampede",
  "uniqueName",
  "nameMismatch",
  "neverWritten",
  "absentRow",
  "batchJob",
  "versionChange",
  "massDelete",
  "invalidated",
  /** Each during the recording, and by estimate before it. */
  "expired",
  "expiredBefore",
  "evicted",
  /** The first requests for keys, in a cache that is still growing. */
  "warmingUp",
  "unexplained",
] as const;
export type Reason = (typeof REASONS)[number];
export type Blame = Record<Reason, number>;

/** A cache that grows by this share within one recording is not yet warm. */
const WARMING_GROWTH = 0.05;
/** Where fewer reads than this hit, waiting will not help. */
const WARMING_HIT_RATIO = 0.1;

export interface Circumstances extends Facts {
  batchJobs: BatchJob[];
}

/** A number of misses, from which reasons take their part in turn. */
function pool(misses: number, blame: Blame) {
  let left = Math.max(0, misses);
  return {
    get left() {
      return left;
    },
    take(reason: Reason, count = left): void {
      const taken = Math.min(left, Math.max(0, count));
      blame[reason] += taken;
      left -= taken;
    },
  };
}

/** Misses of keys that were absent at the start, and were then filled. */
function blameFirstMisses(
  family: FamilyFacts,
  misses: number,
  circumstances: Circumstances,
  blame: Blame,
): void {
  const { row, names, counts, app } = family;
  const first = pool(misses, blame);
  first.take(
    "batchJob",
    sumOf(circumstances.batchJobs, ({ visits }) => visits.get(family)?.fills ?? 0),
  );
  // Ids that count up alone are a job going through the records, and no fault of the names.
  const isWalk = blame.batchJob > 0 || (names.uniquePart?.kind === "counter" && !hasUniqueNames(family));
  if (!isWalk) first.take("uniqueName", misses * (names.uniquePart?.share ?? 0));
  first.take("nameMismatch", misses * (names.twin?.filledShare ?? 0));
  first.take("versionChange", names.versionChange?.ownOldKeys ?? 0);
  const { evicted = 0, expired = 0 } = row.goneBefore ?? {};
  const stored = first.left / Math.max(1e-9, 1 - (names.uniquePart?.share ?? 0));
  first.take("expiredBefore", stored * expired);
  first.take("evicted", stored * evicted);
  // A job that has run twice in this short time has run before it too.
  if (
    circumstances.massDeletes.filter(({ keys }) => (keys.get(family) ?? 0) > counts.readKeys / 10).length > 1
  )
    first.take("massDelete");
  const isGrowing = first.left >= WARMING_GROWTH * Math.max(counts.heldKeys, app.absentFields);
  if (isGrowing && app.hits >= WARMING_HIT_RATIO * (app.hits + app.misses - blame.batchJob))
    first.take("warmingUp");
}

export function blameMisses(family: FamilyFacts, circumstances: Circumstances): Blame {
  const { row, app, counts, names, fills } = family;
  const { causes } = row;
  const { massDeletes, server } = circumstances;
  const blame = Object.fromEntries(REASONS.map((reason) => [reason, 0])) as Blame;
  blame.emptyRefill = app.emptyRefills;
  blame.sameRefill = app.refills - app.emptyRefills;
  blame.stampede = Math.min(counts.copies, row.misses - app.waited);

  const unfilled = pool(Math.min(causes.neverWritten, row.misses - app.waited - blame.stampede), blame);
  // Needless fills and waiting requests stand among the causes too, so what is left of each is scaled down.
  const scale =
    (row.misses - app.waited - blame.stampede - unfilled.left) /
    Math.max(1, row.misses - causes.neverWritten);
  if (circumstances.refusal) unfilled.take("writesRefused");
  // Reader and writer may each make their own timestamp.
  if (counts.unaskedWrites > fills && !names.twin?.isSure)
    unfilled.take("uniqueName", unfilled.left * (names.uniquePart?.share ?? 0));
  if (names.twin) unfilled.take("nameMismatch", unfilled.left * Math.min(1, 2 * names.twin.unfilledShare));
  unfilled.take(counts.writes === 0 && row.hits < 0.05 * row.misses ? "neverWritten" : "absentRow");

  const lost = pool(scale * (causes.expired + causes.evicted + causes.deleted + causes.unknown), blame);
  if (circumstances.refusal) lost.take("writesRefused");
  const inBulk = sumOf(massDeletes, ({ keys, isFlush }) =>
    isFlush && keys.has(family) ? counts.deletedKeys + causes.deleted : (keys.get(family) ?? 0),
  );
  const bulkShare = Math.min(1, inBulk / Math.max(1, counts.deletedKeys));
  lost.take("massDelete", scale * causes.deleted * bulkShare);
  lost.take("invalidated", scale * causes.deleted * (1 - bulkShare));
  lost.take("expired", scale * causes.expired);
  const evictedShare = server?.evicted ? server.evicted / (server.evicted + server.expired) : 0;
  const jobFills = sumOf(circumstances.batchJobs, ({ visits }) => visits.get(family)?.fills ?? 0);
  // A job that starts over finds its own keys evicted.
  lost.take("batchJob", Math.min(scale * causes.evicted, jobFills - scale * causes.cold));
  const again = blame.batchJob;
  lost.take("evicted", scale * (causes.evicted + causes.unknown * evictedShare) - again);

  blame.batchJob = 0;
  blameFirstMisses(family, scale * causes.cold + app.absentFields, circumstances, blame);
  blame.batchJob += again;
  for (const reason of REASONS) blame[reason] = Math.floor(blame[reason] + 1e-6);
  blame.unexplained = Math.max(0, app.misses - sum(Object.values(blame)));
  return blame;
}
