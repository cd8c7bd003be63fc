import { Branch, type Tallies } from "./branch";
import { STAR } from "./characters";
import {
  type CrowdLimits,
  commonStem,
  countedStems,
  FAMILY_KEYS,
  familiesIn,
  isCrowd,
  isKin,
  stemsOf,
} from "./crowds";

// Makes the tree smaller, by acting on the judgements of crowds.ts.

/** The first segment is where applications put family names, so more of them are believed there. */
const FIRST_SEGMENT_ALLOWANCE = 4;
/** A crowd this large has enough members to show whether the busiest stand clear of the rest. */
const LARGE_CROWD = 100;

/** Folds the crowds in the position after `branch`, and in all below it. */
export function foldCrowds<Tally>(
  branch: Branch<Tally>,
  limits: CrowdLimits,
  tallies: Tallies<Tally>,
  isFirstSegment: boolean,
): void {
  if (branch.childCount > 1) {
    const byTail = new Map<string, Branch<Tally>[]>();
    const folded = new Set(branch.folds.map(({ child }) => child));
    for (const child of branch.children()) {
      const peers = byTail.get(child.tail) ?? [];
      if (child.word !== STAR && !folded.has(child)) peers.push(child);
      byTail.set(child.tail, peers);
    }
    for (const [tail, peers] of byTail) foldPeers(branch, tail, peers, limits, tallies, isFirstSegment);
  }
  for (const child of branch.children()) {
    foldCrowds(child, limits, tallies, isFirstSegment && isPreamble(child));
  }
}

/** Django's `:1:`, after which the name proper begins. */
export const isPreamble = ({ label }: { label: string }) => /^\d*:$/.test(label);

function foldPeers<Tally>(
  parent: Branch<Tally>,
  tail: string,
  peers: Branch<Tally>[],
  limits: CrowdLimits,
  tallies: Tallies<Tally>,
  isFirstSegment: boolean,
): void {
  const move = (child: Branch<Tally>, home: Branch<Tally> | undefined) => {
    if (!home || home === child) return;
    home.absorb(child, tallies);
    parent.remove(child);
  };
  const folds = () => parent.folds.filter(({ child }) => child.tail === tail);
  const foldFor = (word: string) =>
    folds().find(
      ({ stem, isNumbered }) => word.startsWith(stem) && (!isNumbered || /\d/.test(word.charAt(stem.length))),
    );

  for (const stem of countedStems(peers.map(({ word }) => word))) parent.addFold(stem, tail, true);
  const words = peers.filter((child) => {
    const fold = foldFor(child.word);
    if (fold?.isNumbered) move(child, fold.child);
    return !fold?.isNumbered;
  });

  const members = membersOf(words);
  const allowance = isFirstSegment && tail !== "" ? FIRST_SEGMENT_ALLOWANCE : 1;
  const crowded = isCrowd(members, {
    small: limits.small * allowance,
    any: limits.any * allowance,
    bySpelling: limits.bySpelling && !isFirstSegment,
  });
  const families = crowded
    ? familiesIn(members, !isFirstSegment && members.length > LARGE_CROWD)
    : new Set(members.filter(({ keys }) => keys >= FAMILY_KEYS));
  const small = members.filter((member) => !families.has(member)).map(({ word }) => word);
  if (crowded)
    for (const stem of stemsOf(small, isFirstSegment)) parent.addFold(stem, tail, /[A-Za-z]$/.test(stem));

  const stemmed = isFirstSegment
    ? []
    : folds().filter(({ stem, isNumbered }) => !isNumbered || stem.length > 1);
  const stems = stemmed.map(({ stem }) => stem);
  const common = commonStem(stems);
  if (common !== undefined) {
    const home = parent.addFold(common, tail, false);
    for (const { child } of stemmed) move(child, home);
  }
  // A stem stands for many words.
  const company = isFirstSegment ? [] : [...small, ...stems, ...stems];
  for (const member of members) {
    if (!families.has(member) || isKin(member.word, company)) move(member.child, foldFor(member.word)?.child);
  }
}

/** The fields that many of the words have, such as each user's `cart`, do not make a family of any one. */
function membersOf<Tally>(peers: Branch<Tally>[]) {
  const owners = new Map<string, number>();
  for (const { label } of peers.flatMap((peer) => peer.children()))
    owners.set(label, (owners.get(label) ?? 0) + 1);
  return peers.map((child) => {
    let keys = child.ownKeys() + (child.rest?.ownKeys() ?? 0);
    for (const field of child.children()) {
      const below = field.distinctKeys();
      const isShared = (owners.get(field.label) ?? 0) > Math.max(FAMILY_KEYS, peers.length / 2);
      if (below > 1 || !isShared) keys += below;
    }
    return { child, word: child.word, keys: Math.max(1, keys) };
  });
}

/**
 * Finds the deepest branches that hold more than `share` branches, which no fold could make smaller. Each
 * keeps the families that it has, and counts all its other names together from now on.
 */
export function pruneTangles<Tally>(parent: Branch<Tally>, share: number, tallies: Tallies<Tally>): void {
  for (const branch of parent.children()) {
    if (branch.size() <= share) continue;
    pruneTangles(branch, share, tallies);
    if (branch.size() <= share) continue;
    branch.rest ??= new Branch(STAR, "");
    prune(branch, branch.rest, tallies);
  }
}

function prune<Tally>(branch: Branch<Tally>, rest: Branch<Tally>, tallies: Tallies<Tally>): void {
  for (const child of branch.children()) {
    prune(child, child.rest ?? rest, tallies);
    if (child.childCount > 0 || child.rest || child.ownKeys() >= FAMILY_KEYS) continue;
    child.joinVersions(tallies);
    rest.absorbKeys(child, tallies);
    branch.remove(child);
  }
}
