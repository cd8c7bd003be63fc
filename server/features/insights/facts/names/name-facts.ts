import type { Family } from "@/server/features/insights/facts/families";
import { isUnfilled } from "@/server/features/insights/facts/samples";
import { groupBy } from "./parts";
import { findTwin, type Twin } from "./twins";
import { findUniquePart, hasTokenIds, type UniquePart } from "./unique-part";
import type { VersionChange, versionChangeFinder } from "./versions";
import { walkedShare } from "./walk";

const EXAMPLES = 3;
/** Enough to tell what kind of id a family has. */
const JUDGED_NAMES = 40;

/** What a family's sampled names show. Each name has one character for each byte. */
export interface NameFacts {
  hasTokenIds: boolean;
  uniquePart: UniquePart | null;
  twin: Twin | null;
  versionChange: VersionChange | null;
  /** Of its new keys, those written in the order of their ids. */
  walkedShare: number;
  /** Of the misses that were never filled, the share that repeated an earlier one. */
  unfilledRepeatShare: number;
  /** The mean length of a stored key's name. */
  nameBytes: number;
  /** Examples: keys that missed and were never filled, the most asked for first; keys written; and keys stored. */
  unfilled: string[];
  written: string[];
  stored: string[];
}

export function readNames(
  family: Family,
  families: Family[],
  findVersionChange: ReturnType<typeof versionChangeFinder>,
): NameFacts {
  const { sampledReads, storedKeys, writtenKeys } = family.tally;
  const reads = sampledReads.items.toSorted((a, b) => a.atMs - b.atMs);
  const namesOf = (items: { name: string }[], count: number) => items.slice(0, count).map(({ name }) => name);
  const unfilled = reads.filter(isUnfilled);
  const stored = namesOf(storedKeys.items, JUDGED_NAMES);
  // The overflow is no one family, and its names have nothing in common.
  const isNamed = family.glob !== null;
  const uniquePart = isNamed ? findUniquePart(reads) : null;
  return {
    hasTokenIds: hasTokenIds([
      ...namesOf(reads, JUDGED_NAMES),
      ...namesOf(writtenKeys.items, JUDGED_NAMES),
      ...stored,
    ]),
    uniquePart,
    twin: isNamed ? findTwin(family, reads, families) : null,
    versionChange: isNamed && uniquePart?.kind !== "time" ? findVersionChange(family, reads) : null,
    walkedShare: walkedShare(writtenKeys.items),
    unfilledRepeatShare: unfilled.filter(({ isFirst }) => !isFirst).length / Math.max(1, unfilled.length),
    nameBytes: stored.join("").length / Math.max(1, stored.length),
    unfilled: [...groupBy(unfilled, ({ name }) => [name])]
      .sort((a, b) => b[1].length - a[1].length)
      .slice(0, EXAMPLES)
      .map(([name]) => name),
    written: namesOf(writtenKeys.items, EXAMPLES),
    stored: stored.slice(0, EXAMPLES),
  };
}
