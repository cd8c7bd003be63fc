import type { Cause, Report } from "@/lib/schemas/traffic";
import { doubtHits } from "./doubted-hits";
import { causeIndex, type Tally } from "./tally";
import { type MissSample, Timeline, unexplainedByStep } from "./timeline";
import { inferMisses, type UnseenMisses } from "./unseen-misses";

/** What a recording could and could not see. */
export interface Sight {
  isExact: boolean;
  hasLostEvents: boolean;
  knowsTtls: boolean;
  server: Report["server"];
  /** The server's counters include commands on keys outside the key prefix. */
  hasOutsideCommands: boolean;
  missSamples: MissSample[];
  steps: number;
  stepMs: number;
}

export interface SettledReads {
  timeline: Timeline;
  causes: Record<Cause, number>;
  unseen: UnseenMisses;
  /** Misses that only the server's counter showed. */
  allottedMisses: number;
}

/** A key that went unnoticed was evicted or expired. Only sometimes can one of the two be ruled out. */
function causeOfUnseen({ server, knowsTtls }: Sight): Cause {
  if (server?.evicted) return knowsTtls || !server.expired ? "evicted" : "unknown";
  return server?.expired ? "expired" : "unknown";
}

/** Each tally's hits and misses as Redis counts them, with the misses that only a fill or the server's counter showed. */
export function settleReads(tallies: Tally[], sight: Sight): SettledReads[] {
  const { isExact, hasLostEvents, server } = sight;
  const ownServer = sight.hasOutsideCommands ? null : server;
  const unseenCause = causeOfUnseen(sight);
  const settled = inferMisses(tallies, ownServer, isExact).flatMap((unseen, at) => {
    const tally = tallies[at];
    if (!tally) return [];
    const timeline = new Timeline(tally, sight.steps);
    // In exact mode, the events have already told of these misses.
    const missed = (count: number, from: "hits" | "unknown", byStep: number[]) =>
      isExact ? 0 : timeline.move(count, from, "misses", byStep);
    const overdue = missed(unseen.overdue, "unknown", tally.overdueFillsByStep);
    const blind = missed(unseen.blind, "unknown", tally.blindFillsByStep);
    const suspects = missed(unseen.suspects, "hits", tally.suspectsByStep);
    // A key that was filled before any listing reached it is one that the recording never saw there.
    const blindCold = Math.min(blind, tally.counts.blindFirstFills);
    const of = (cause: Cause) => Math.max(0, tally.causes[causeIndex(cause)] ?? 0);
    const causes = {
      neverWritten: of("neverWritten"),
      cold: of("cold") + blindCold,
      expired: of("expired") + overdue,
      evicted: 0,
      deleted: of("deleted"),
      unknown: of("unknown") + blind - blindCold,
    };
    // A key that went early from a server that evicted none had a TTL that Hotset never saw.
    causes[!isExact && server?.evicted === 0 ? unseenCause : "evicted"] += of("evicted");
    causes[unseenCause] += suspects;
    return [{ timeline, causes, unseen, allottedMisses: unseen.isAllotted ? suspects : 0 }];
  });

  const timelines = settled.map(({ timeline }) => timeline);
  const doubted = doubtHits(
    timelines.map((timeline, at) => ({ ...timeline.totals(), goneHits: tallies[at]?.counts.goneHits ?? 0 })),
    // Misses outside the key prefix only widen the bound on those that were lost.
    hasLostEvents ? server : ownServer,
    hasLostEvents,
  );
  const unexplained = unexplainedByStep(timelines, sight.missSamples, sight.stepMs);
  for (const [at, timeline] of timelines.entries())
    timeline.move(doubted[at] ?? 0, "hits", "unknown", unexplained);
  return settled;
}
