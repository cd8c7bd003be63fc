import { isWithinEdits } from "@/lib/edits";
import { VALUE_KINDS } from "@/server/features/insights/commands/value-kinds";
import type { Family } from "@/server/features/insights/facts/families";
import { isUnfilled, type SampledKey, type SampledRead } from "@/server/features/insights/facts/samples";
import { groupBy } from "./parts";

/*
 * A key that is read and never there may have a twin: the same thing, stored under a name that differs a
 * little. Likely families are found by their patterns, and then borne out by pairs of real names.
 */

const MIN_MISSES = 10;
const MIN_PAIRS = 3;
const MAX_SLIPS = 2;
const EXAMPLES = 3;

/** "unseen" is for names that hold a hash, in which the difference cannot be seen. */
export type Difference =
  "database" | "case" | "order" | "separators" | "prefix" | "ending" | "spelling" | "unseen";

export interface Twin {
  difference: Difference;
  family: { prefix: string; db: number };
  /** The names are so alike that chance is no explanation. */
  isSure: boolean;
  /** The shares of the misses that it explains: of those that nothing filled, and of those that were. */
  unfilledShare: number;
  filledShare: number;
  pairs: { read: string; written: string }[];
}

const wordsOf = (text: string): string[] => text.toLowerCase().match(/[a-z\d\x80-\uffff]+|\*/g) ?? [];
const sortedWords = (text: string) => wordsOf(text).sort().join(" ");
/** Equal for names that differ in case, or in the order of their parameters. */
const canonical = (name: string) =>
  name
    .toLowerCase()
    .split(name.includes("=") ? /[&?;,|:/]/ : /[&?;,|{}]/)
    .sort()
    .join("&");

function compare(read: Family, written: Family): Pick<Twin, "difference" | "isSure"> | undefined {
  const [a, b] = [read.glob ?? "", written.glob ?? ""];
  const [wordsA, wordsB] = [wordsOf(a), wordsOf(b)];
  const [joinedA, joinedB] = [wordsA.join(""), wordsB.join("")];
  if (a === b) return { difference: "database", isSure: true };
  if (a.toLowerCase() === b.toLowerCase()) return { difference: "case", isSure: true };
  if (joinedA === joinedB && joinedA !== "*") return { difference: "separators", isSure: true };
  if (joinedA !== joinedB && sortedWords(a) === sortedWords(b)) return { difference: "order", isSure: true };
  if (!/[a-z]/.test(joinedA) || !/[a-z]/.test(joinedB)) return undefined;
  // A longer name on the reader's side may be a note about the other key, such as banned:user:7.
  if (joinedB.endsWith(joinedA) || joinedA.endsWith(joinedB))
    return { difference: "prefix", isSure: joinedB.length > joinedA.length && joinedA.length > 3 };
  const lastWordAt = wordsA.findLastIndex((word) => word !== "*") - wordsA.length;
  const tail = (words: string[]) => words.slice(lastWordAt).join(" ");
  if (tail(wordsA) === tail(wordsB) && wordsA.slice(lastWordAt).includes("*"))
    return { difference: "prefix", isSure: false };
  if (isWithinEdits(joinedA, joinedB, Math.min(joinedA.length, joinedB.length) > 4 ? MAX_SLIPS : 0))
    return { difference: "spelling", isSure: false };
  return joinedA.startsWith(joinedB) || joinedB.startsWith(joinedA)
    ? { difference: "ending", isSure: false }
    : undefined;
}

const keysOf = ({ tally }: Family) => [...tally.storedKeys.items, ...tally.writtenKeys.items];
/** The share of its keys that the samples hold. */
const coverage = (family: Family) =>
  keysOf(family).length / Math.max(1, family.tally.counts.heldKeys + family.tally.writtenKeys.seen);

/** Values are written to it, and hardly read. */
function isUnreadStore({ tally: { counts, valueKinds } }: Family): boolean {
  const payloads = valueKinds[VALUE_KINDS.indexOf("payload")] ?? 0;
  const holdsValues = counts.writes > 0 ? payloads >= Math.max(1, ...valueKinds) : counts.heldKeys > 0;
  return holdsValues && counts.reads - counts.misses < Math.max(counts.writes, counts.heldKeys / 10) / 10 + 1;
}

type Identity = (name: string, glob: string) => string;
/** What is left of a name without its family's own words. */
const idOf: Identity = (name, glob) => {
  const own = new Set(wordsOf(glob).filter((word) => !/^\d+$/.test(word)));
  return wordsOf(name).findLast((word) => !own.has(word)) ?? "";
};

function pairsOf(reads: SampledRead[], read: Family, written: Family, identities: Identity[]) {
  const keys = keysOf(written);
  const indexes = identities.map((identity) =>
    groupBy(keys, ({ name }) => [identity(name, written.glob ?? "")]),
  );
  return reads.flatMap(({ name }) => {
    const alike = identities.flatMap(
      (identity, at) => indexes[at]?.get(identity(name, read.glob ?? "")) ?? [],
    );
    const twin = alike.find((key) => read !== written || key.name !== name);
    return twin ? [{ read: name, written: twin.name }] : [];
  });
}

const shown = (pairs: Twin["pairs"]) =>
  [...new Map(pairs.map((pair) => [pair.read, pair])).values()].slice(0, EXAMPLES);

/** Where no names pair up, each miss is shown beside the next write. */
function nextWrites(reads: SampledRead[], keys: SampledKey[]): Twin["pairs"] {
  const byTime = keys.toSorted((a, b) => (a.atMs ?? 0) - (b.atMs ?? 0));
  return reads.flatMap(({ name, atMs, isFirst }) => {
    const key = isFirst ? (byTime.find((other) => (other.atMs ?? 0) >= atMs) ?? byTime[0]) : undefined;
    return key ? [{ read: name, written: key.name }] : [];
  });
}

function twinInOther(family: Family, unfilled: SampledRead[], others: Family[]): Twin | undefined {
  const found = others.flatMap((other): Twin[] => {
    const likeness = other !== family && keysOf(other).length > 0 && compare(family, other);
    const isUnread = likeness && isUnreadStore(other);
    if (!likeness || !(likeness.isSure || isUnread)) return [];
    const pairs = pairsOf(unfilled, family, other, [canonical, sortedWords, idOf]);
    const isBorneOut = pairs.length >= Math.max(1, 0.2 * coverage(other) * unfilled.length);
    if (!isBorneOut && !(isUnread && other.tally.counts.writes > 0 && likeness.isSure)) return [];
    const examples = shown(isBorneOut ? pairs : nextWrites(unfilled, keysOf(other)));
    return [
      {
        ...likeness,
        family: { prefix: other.prefix, db: other.tally.db },
        unfilledShare: 1,
        filledShare: 0,
        pairs: examples,
      },
    ];
  });
  return found.find(({ isSure }) => isSure) ?? found[0];
}

function twinInSame(family: Family, missed: SampledRead[]): Twin | undefined {
  const { prefix, tally } = family;
  const [unfilled, filled] = [
    missed.filter(isUnfilled),
    missed.filter((read) => !isUnfilled(read) && read.isFirst),
  ];
  const [unfilledPairs, filledPairs] = [
    pairsOf(unfilled, family, family, [canonical]),
    pairsOf(filled, family, family, [canonical]),
  ];
  const share = (pairs: unknown[], reads: unknown[]) =>
    Math.min(1, pairs.length / Math.max(1, reads.length) / coverage(family));
  const pairs = shown([...unfilledPairs, ...filledPairs]);
  const where = { family: { prefix, db: tally.db } };
  if (pairs.length >= MIN_PAIRS) {
    const difference = pairs[0]?.read.toLowerCase() === pairs[0]?.written.toLowerCase() ? "case" : "order";
    return {
      ...where,
      difference,
      isSure: true,
      unfilledShare: share(unfilledPairs, unfilled),
      filledShare: share(filledPairs, filled),
      pairs,
    };
  }
  const isBlind =
    unfilled.length >= 0.8 * tally.sampledReads.items.length &&
    tally.counts.unaskedWrites >= 0.3 * tally.counts.readKeys;
  if (!isBlind || !isUnreadStore(family)) return undefined;
  const examples = shown(nextWrites(unfilled, tally.writtenKeys.items));
  return { ...where, difference: "unseen", isSure: false, unfilledShare: 1, filledShare: 0, pairs: examples };
}

export function findTwin(family: Family, reads: SampledRead[], families: Family[]): Twin | null {
  const missed = reads.filter((read) => read.field === undefined && (read.wasAbsent || read.isFirst));
  const unfilled = missed.filter(isUnfilled);
  const { counts } = family.tally;
  if (counts.misses + counts.blindFills < MIN_MISSES || missed.length === 0) return null;
  // An app that fills what it misses is not looking in the wrong family.
  const isNeverFilled = unfilled.length > 0 && counts.fills + counts.blindFills < 0.1 * counts.misses;
  const inSame = twinInSame(family, missed);
  return (
    (inSame?.isSure
      ? inSame
      : ((isNeverFilled ? twinInOther(family, unfilled, families) : undefined) ?? inSame)) ?? null
  );
}
