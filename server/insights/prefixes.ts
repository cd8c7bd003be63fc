import { type Cause, type PrefixTraffic, type Report, readsOf } from "@/lib/schemas/traffic";
import { NO_TTL } from "./effects";
import type { Recorder } from "./recorder";
import { causeIndex, type Tally } from "./tally";
import { inferMisses, type UnseenMisses } from "./unseen-misses";

/** Quieter families are summed in the overflow. */
export const MAX_PREFIXES = 300;

/** A row of the report, with the counts behind it. */
export interface FamilyFacts extends PrefixTraffic {
  reads: number;
  tally: Tally;
  isRewritten: boolean;
  allottedMisses: number;
}

const mean = (total: number, count: number) => (count > 0 ? total / count : null);

function ttlOf({ ttlsMs, counts }: Tally): Pick<PrefixTraffic, "ttlMs" | "isPersistent"> {
  const sorted = ttlsMs.toSorted((a, b) => a - b);
  const set = sorted[(sorted.length - 1) >> 1];
  const isPersistent = counts.heldKeys > 0 ? counts.persistentKeys > counts.heldKeys / 2 : set === NO_TTL;
  const left = mean(counts.timeLeftMs, counts.heldKeys - counts.persistentKeys);
  const ttlMs = set !== undefined && set !== NO_TTL ? set : isPersistent ? null : left;
  return { ttlMs: ttlMs && Math.round(ttlMs), isPersistent: isPersistent && ttlMs === null };
}

function costOf({ counts }: Tally, unseen: UnseenMisses): Pick<PrefixTraffic, "fillMs" | "lostMs"> {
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
  recorder: Recorder,
  server: Report["server"],
  durationMs: number,
): FamilyFacts[] {
  const families = recorder.families.list(MAX_PREFIXES);
  const { isExact } = recorder;
  const inferred = inferMisses(
    families.map(({ tally }) => tally),
    recorder.outsideCommands > 0 ? null : server,
    isExact,
  );
  const mostMissed = recorder.misses.ranking();
  // A last step that has barely begun would only add noise.
  const steps = Math.max(1, Math.round(durationMs / recorder.families.stepMs));
  const unseenCause = causeOfUnseen(server, recorder.listing.knowsTtls);

  // Any family may have had all the misses whose events were lost.
  const heard = families.reduce((sum, { tally }) => sum + tally.counts.misses, 0);
  const lostMisses = recorder.hasLostEvents ? (server?.misses ?? Number.POSITIVE_INFINITY) - heard : 0;

  const facts = families.flatMap(({ prefix, glob, tags, tally, ids }, at): FamilyFacts[] => {
    const unseen = inferred[at];
    if (!unseen) return [];
    const { counts } = tally;
    const [suspects, blind] = isExact ? [0, 0] : [unseen.suspects, unseen.blind];
    const doubtful = Math.max(0, Math.min(lostMisses, counts.reads - counts.unknown - counts.misses));
    const unknown = counts.unknown - blind + doubtful;
    const misses = Math.min(counts.reads - unknown, counts.misses + suspects + blind);
    const of = (cause: Cause) =>
      Math.max(0, tally.causes[causeIndex(cause)] ?? 0) + (cause === unseenCause ? suspects : 0);
    const timeline = tally.knownByStep.slice(0, steps).map((known, step): [number, number] => {
      const unseenHere = suspects && (suspects * (tally.suspectsByStep[step] ?? 0)) / counts.suspects;
      const missed = Math.max(0, Math.min(known, Math.round((tally.missesByStep[step] ?? 0) + unseenHere)));
      return [known - missed, missed];
    });
    const bytes = mean(counts.heldBytes, counts.heldKeys) ?? mean(counts.storedBytes, counts.stores);
    return [
      {
        prefix,
        glob,
        ...(tags && { tags }),
        db: tally.db,
        hits: counts.reads - unknown - misses,
        misses,
        unknown,
        writes: counts.writes,
        causes: {
          neverWritten: of("neverWritten"),
          cold: of("cold"),
          expired: of("expired"),
          evicted: of("evicted"),
          deleted: of("deleted"),
          unknown: of("unknown") + blind,
        },
        ...ttlOf(tally),
        bytes: bytes && Math.round(bytes),
        ...costOf(tally, unseen),
        mostMissed: mostMissed(ids),
        timeline,
        reads: counts.reads,
        tally,
        isRewritten: unseen.isRewritten,
        allottedMisses: unseen.isAllotted ? suspects : 0,
      },
    ];
  });
  return facts.sort((a, b) => b.lostMs - a.lostMs || b.misses - a.misses || readsOf(b) - readsOf(a));
}
