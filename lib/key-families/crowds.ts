import { STAR } from "./characters";

/*
 * Slugs and user names cannot be told from family names by their spelling, only by their company:
 * there are many of them in one position, and each has few keys. This file makes that judgement.
 */

/** One of the words found in a position, with the distinct keys seen below it. */
export interface Member {
  word: string;
  keys: number;
}

export interface CrowdLimits {
  /** More words than this, each with few keys, are a crowd. */
  small: number;
  /** More words than this are a crowd however many keys they have. */
  any: number;
  /** Whether a few words will do, when they look generated. */
  bySpelling: boolean;
}

/** A word with this many distinct keys below it may be a family. */
export const FAMILY_KEYS = 8;
/** A shared beginning is a stem when this many different words follow it. */
const STEM_FOLLOWERS = 16;
const MAX_KEPT_FAMILIES = 64;
/** This many words that look generated are a crowd, if they are a third of those in their position. */
const GENERATED_WORDS = 6;
/** More stems than this in one position are first names or first words. */
const MAX_STEMS = 6;
/** More values than this, such as `v1` to `v20`, count the changes to one record. */
const MAX_NAMED_VERSIONS = 8;
/** In a large crowd, a family has this many times the keys of the busiest member. */
const FAMILY_GAP = 4;

const CAMEL_CASE = /^[A-Za-z][a-z]{2,}([A-Z][a-z]+)+(V?\d)?$/;

/** Whether a word is a phrase or a code, which nobody would choose as the name of a family. */
export const looksGenerated = (word: string) =>
  word.length >= 5 &&
  !CAMEL_CASE.test(word) &&
  /. .|\d[A-Za-z].*\d|[A-Za-z]\d+[A-Za-z]|[a-z][A-Z]{2}[a-z]|[a-z][A-Z][a-z]?[A-Z\d]/.test(word);

export function isCrowd(members: Member[], limits: CrowdLimits): boolean {
  const small = members.filter(({ keys }) => keys < FAMILY_KEYS);
  if (members.length > limits.any || small.length > limits.small) return true;
  if (!limits.bySpelling) return false;
  const generated = small.filter(({ word }) => looksGenerated(word) || /[a-z]\d\d+$/.test(word)).length;
  return generated >= GENERATED_WORDS && generated * 3 >= members.length;
}

/** The members of a crowd that have far more keys than is usual in it, and so keep their names. */
export function familiesIn<M extends Member>(crowd: M[], needsGap: boolean): Set<M> {
  const sorted = crowd.toSorted((a, b) => b.keys - a.keys);
  const usual = Math.max(1, sorted[sorted.length >> 1]?.keys ?? 1);
  const large = sorted.slice(0, MAX_KEPT_FAMILIES).filter(({ keys }) => keys >= FAMILY_KEYS * usual);
  if (!needsGap) return new Set(large);
  // The busiest users of a skewed crowd tail off into the rest, where families stand clear of it.
  const last = large.findLastIndex(({ keys }, at) => keys >= FAMILY_GAP * (sorted[at + 1]?.keys ?? 0));
  return new Set(large.slice(0, last + 1));
}

/** Whether a word such as `anna_*` begins as several of the crowd do, and so is one of them. */
export function isKin(word: string, crowd: string[]): boolean {
  const lead = /^[A-Za-z]+(?=\W?_?\u0100$)/.exec(word)?.[0];
  return lead !== undefined && crowd.filter((other) => other.startsWith(lead)).length >= 2;
}

/** The beginnings, such as `v`, that are followed by too many numbers for those to be a cache's versions. */
export function countedStems(words: string[]): string[] {
  const counts = new Map<string, number>();
  for (const word of words) {
    const stem = /^(?:.*[-_])?v?(?=\d[\d.]*$)/.exec(word)?.[0];
    if (stem !== undefined) counts.set(stem, (counts.get(stem) ?? 0) + 1);
  }
  return [...counts].flatMap(([stem, count]) => (count > MAX_NAMED_VERSIONS ? [stem] : []));
}

/** Up to and including the next joiner, or the letters before a closing number as in `user42`. */
const PIECE = /^[\dA-Za-z\x80-\u0100]*[^\dA-Za-z\x80-\u0100]|^[A-Za-z]+(?=\d+$)/;

function byNextPiece(words: string[], from: number): Map<string, string[]> {
  const groups = new Map<string, string[]>();
  for (const word of words) {
    const piece = PIECE.exec(word.slice(from))?.[0] ?? word.slice(from);
    const group = groups.get(piece);
    if (group) group.push(word);
    else groups.set(piece, [word]);
  }
  return groups;
}

/**
 * The beginnings to keep when a crowd is folded: `app-cache-` for `app-cache-<slug>`, and "" where
 * nothing is shared. Words that no stem covers are too few to fold.
 */
export function stemsOf(words: string[], isFirstSegment: boolean, stem = ""): string[] {
  const stems: string[] = [];
  let rest = 0;
  for (const [piece, group] of byNextPiece(words, stem.length)) {
    const longer = stem + piece;
    // Such as the `cus_` of the few ids that their spelling did not give away.
    const isSharedByAll = group.length === words.length && piece.endsWith("_");
    const leadsOn =
      (group.length > STEM_FOLLOWERS || (isSharedByAll && group.length >= GENERATED_WORDS)) &&
      !piece.startsWith(STAR) &&
      (group.length * 4 >= words.length || byNextPiece(group, longer.length).size > STEM_FOLLOWERS);
    if (leadsOn) stems.push(...stemsOf(group, isFirstSegment, longer));
    else rest += group.length;
  }
  // Many slugs begin with "the-" or "how-to-", which makes no family of them.
  if (stems.length === 0 || (!isFirstSegment && rest * 4 > words.length)) return [stem];
  return rest > STEM_FOLLOWERS ? [...stems, stem] : stems;
}

/**
 * The one stem that should replace all these, if any. Names that arrive in order look like one family
 * after another: `anna.*`, then `ben.*`.
 */
export function commonStem(stems: string[]): string | undefined {
  let common = stems[0] ?? "";
  while (!stems.every((stem) => stem.startsWith(common))) common = common.replace(/[\dA-Za-z]*.$/s, "");
  return stems.length > MAX_STEMS || (stems.length > 1 && stems.includes("")) ? common : undefined;
}
