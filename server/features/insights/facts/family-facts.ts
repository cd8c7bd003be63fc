import { type Cause, type FamilyTraffic, type Report, readsOf } from "@/lib/schemas/traffic";
import { NO_TTL } from "@/server/features/insights/commands/effects";
import type { Pipeline } from "@/server/features/insights/pipeline";
import { doubtHits } from "./doubted-hits";
import { causeIndex, type Tally } from "./tally";
import { type MissSample, Timeline, unexplainedByStep } from "./timeline";
import { inferMisses, type UnseenMisses } from "./unseen-misses";

/** Quieter families are summed in the overflow. */
export const MAX_FAMILIES = 300;

/** A row of the report, with the counts behind it. */
export interface FamilyFacts extends FamilyTraffic {
  reads: number;
  tally: Tally;
  isRewritten: boolean;
  allottedMisses: number;
}

const mean = (total: number, count: number) => (count > 0 ? total / count : null);

function ttlOf({ ttlsMs, counts }: Tally): Pick<FamilyTraffic, "ttlMs" | "isPersistent"> {
  const sorted = ttlsMs.toSorted((a, b) => a - b);
  const set = sorted[(sorted.length - 1) >> 1];
  const isPersistent = counts.heldKeys > 0 ? counts.persistentKeys > counts.heldKeys / 2 : set === NO_TTL;
  const left = mean(counts.timeLeftMs, counts.heldKeys - counts.persistentKeys);
  const ttlMs = set !== undefined && set !== NO_TTL ? set : isPersistent ? null : left;
  return { ttlMs: ttlMs && Math.round(ttlMs), isPersistent: isPersistent && ttlMs === null };
}

function costOf({ counts }: Tally, unseen: UnseenMisses): Pick<FamilyTraffic, "fillMs" | "lostMs"> {
  // The write after a session's read ends the request, hit or miss, so its delay is not a miss's cost.
  if (unseen.isRewritten) return { fillMs: null, lostMs: 0 };
  const lostMs =
    counts.fillMs +
    unseen.suspects * (mean(counts.suspectMs, counts.suspects) ?? 0) +
    unseen.blind * (mean(counts.blindFillMs, counts.blindFills) ?? 0);
  return { fillMs: mean(lostMs, counts.fills + unseen.suspects + unseen.blind), lostMs };
}

/** A key that went unnoticed was evicted or expired. Only sometimes can one of the two be ruled out. */
function causeOfUnseen(server: Report["server"], knowsTtls: boolean): Cause {
  if (server?.evicted) return knowsTtls || !server.expired ? "evicted" : "unknown";
  return server?.expired ? "expired" : "unknown";
}

/** Most time lost first. Families that only the scan has seen are included. */
export function describeFamilies(
  counter: Pipeline,
  server: Report["server"],
  durationMs: number,
  missSamples: MissSample[],
): FamilyFacts[] {
  // The steps must reach the end, also where the reads ended earlier.
  counter.families.stepAt(durationMs);
  const { stepMs } = counter.families;
  // A last step that has barely begun would only add noise, so it joins the one before.
  const steps = Math.max(1, Math.round(durationMs / stepMs));
  const families = counter.families.list(MAX_FAMILIES);
  const { isExact, hasLostEvents } = counter;
  const ownServer = counter.outsideCommands > 0 ? null : server;
  const inferred = inferMisses(
    families.map(({ tally }) => tally),
    ownServer,
    isExact,
  );
  const judged = families.flatMap((family, at) => {
    const unseen = inferred[at];
    if (!unseen) return [];
    const { tally } = family;
    const timeline = new Timeline(tally, steps);
    // In exact mode, the events have already told of these misses.
    const missed = (count: number, from: "hits" | "unknown", byStep: number[]) =>
      isExact ? 0 : timeline.move(count, from, "misses", byStep);
    const overdue = missed(unseen.overdue, "unknown", tally.overdueFillsByStep);
    const blind = missed(unseen.blind, "unknown", tally.blindFillsByStep);
    const suspects = missed(unseen.suspects, "hits", tally.suspectsByStep);
    return [{ ...family, unseen, timeline, overdue, blind, suspects }];
  });

  const doubted = doubtHits(
    judged.map(({ timeline, tally }) => ({ ...timeline.totals(), goneHits: tally.counts.goneHits })),
    // Misses outside the key prefix only widen the bound on those that were lost.
    hasLostEvents ? server : ownServer,
    hasLostEvents,
  );
  const timelines = judged.map(({ timeline }) => timeline);
  const unexplained = unexplainedByStep(timelines, missSamples, stepMs);
  for (const [at, timeline] of timelines.entries())
    timeline.move(doubted[at] ?? 0, "hits", "unknown", unexplained);

  const mostMissed = counter.misses.ranking();
  const unseenCause = causeOfUnseen(server, counter.listing.knowsTtls);
  const facts = judged.map((family): FamilyFacts => {
    const { prefix, glob, tags, tally, ids, unseen, timeline, overdue, blind, suspects } = family;
    const { counts } = tally;
    const of = (cause: Cause) => Math.max(0, tally.causes[causeIndex(cause)] ?? 0);
    const causes = {
      neverWritten: of("neverWritten"),
      cold: of("cold"),
      expired: of("expired") + overdue,
      evicted: 0,
      deleted: of("deleted"),
      unknown: of("unknown") + blind,
    };
    // A key that went early from a server that evicted none had a TTL that Hotset never saw.
    causes[!isExact && server?.evicted === 0 ? unseenCause : "evicted"] += of("evicted");
    causes[unseenCause] += suspects;
    const bytes = mean(counts.heldBytes, counts.heldKeys) ?? mean(counts.storedBytes, counts.stores);
    return {
      prefix,
      glob,
      ...(tags && { tags }),
      db: tally.db,
      ...timeline.totals(),
      writes: counts.writes,
      causes,
      ...ttlOf(tally),
      bytes: bytes && Math.round(bytes),
      ...costOf(tally, unseen),
      mostMissed: mostMissed(ids),
      timeline: timeline.hits.map((hits, step) => [hits, timeline.misses[step] ?? 0]),
      unknownTimeline: timeline.unknown,
      reads: counts.reads,
      tally,
      isRewritten: unseen.isRewritten,
      allottedMisses: unseen.isAllotted ? suspects : 0,
    };
  });
  return facts.sort((a, b) => b.lostMs - a.lostMs || b.misses - a.misses || readsOf(b) - readsOf(a));
}
