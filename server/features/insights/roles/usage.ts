import { sum } from "@/lib/sum";
import type { FamilyFacts } from "@/server/features/insights/facts/facts";
import { type Hint, hints } from "./libraries";

/** From this share of hits followed by a write, keys are kept up to date by the app, and not cached. */
const REWRITTEN_SHARE = 0.4;
const MIN_FILLS = 3;
/** A write that follows a hit within this time belongs to the same request. */
const PROMPT_MS = 50;
/** Keys that an app keeps alive, such as who is online, have a TTL shorter than this. */
const HEARTBEAT_TTL_MS = 5 * 60_000;
/** About what a stored string takes besides its name and its value. */
const KEY_OVERHEAD_BYTES = 56;

const commandsOf = ({ uses }: FamilyFacts) => sum(Object.values(uses));
const isPopped = (family: FamilyFacts) => family.uses.pop > 0.05 * commandsOf(family);
const isScripted = (family: FamilyFacts) => family.counts.scripted > 0.4 * commandsOf(family);

function isBesideQueue(family: FamilyFacts, all: FamilyFacts[]): boolean {
  const isQueue = (other: FamilyFacts) => {
    const stem = other.row.prefix.replace(/[^:]*$/, "");
    if (
      other.row.db !== family.row.db ||
      stem === "" ||
      !family.row.prefix.startsWith(stem) ||
      !isPopped(other)
    )
      return false;
    // The stem may also be the whole app's prefix.
    return (
      (isScripted(other) && (isScripted(family) || commandsOf(family) === 0)) ||
      (/job|queue|task/i.test(stem) && family.fills < family.counts.writes / 2)
    );
  };
  return all.some(isQueue);
}

/** A family's facts, in the terms in which roles are told apart. */
export function usageOf(family: FamilyFacts, all: FamilyFacts[], isRefusingWrites: boolean) {
  const { row, app, counts, uses, values, names } = family;
  const fills = family.fills + app.absentFields + app.emptyRefills;
  const named = (...some: Hint[]) => some.some((hint) => hints(family, hint));
  return {
    ...family,
    named,
    isRefusingWrites,
    fills,
    isFilled: fills + counts.copies >= Math.min(MIN_FILLS, Math.max(1, app.misses)),
    isMostlyFilled: fills > 0 && fills + counts.copies >= app.misses / 2,
    /** Writes that filled no miss. */
    updates: counts.writes - fills - counts.copies,
    isRewritten: app.rewrittenShare >= REWRITTEN_SHARE,
    /** Keys appear at other times than after their first miss, or are kept up to date, as carts and presence are. */
    isKeptByApp:
      counts.createdKeys - fills + counts.sharedRebuilds >= Math.max(2, 0.05 * counts.writes) ||
      counts.writes - fills > ((row.ttlMs ?? 0) <= HEARTBEAT_TTL_MS ? row.misses / 10 : 0.2 * counts.reads) ||
      (counts.suspects > 10 * counts.unaskedWrites && counts.suspectMs < PROMPT_MS * counts.suspects),
    isRead: counts.reads > 0,
    isTested: uses.test > 0.9 * counts.reads,
    missShare: row.misses / Math.max(1, row.hits + row.misses),
    isAbsent: counts.heldKeys + counts.writes + row.hits === 0 && row.misses > 0,
    hasTtl: row.ttlMs !== null,
    hasTokens: names.hasTokenIds,
    valueBytes:
      counts.stores > 0
        ? counts.storedBytes / counts.stores
        : (row.bytes ?? 0) - names.nameBytes - KEY_OVERHEAD_BYTES,
    holdsPayloads: values.payload > 0.5,
    isPopped: isPopped(family),
    isScripted: isScripted(family),
    isBesideQueue: isBesideQueue(family, all),
    /** A script takes a lock by testing for the key and then setting it. */
    isClaimed: (isScripted(family) ? uses.claim + uses.set : uses.claim) > 0.8 * counts.writes,
  };
}

export type Usage = ReturnType<typeof usageOf>;
