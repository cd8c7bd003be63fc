import { type Branch, MAX_VERSIONS } from "./branch";
import { ANY, COLON, DIGIT, DOT, isHex, kindOf, STAR } from "./characters";
import { FAMILY_KEYS } from "./crowds";
import { ipv6End } from "./formats";
import type { Shape } from "./shape";

/*
 * The 3 of `app:3:product:7` is spelt like the 3 of `user:3:cart`. It is the version of a whole cache if
 * its position has very few values, and they have whole families below them. While that may be so, a
 * branch counts each value apart, and the snapshot decides.
 */

/** A version has no more colons than this before it. */
const MAX_DEPTH = 4;
/** Longer numbers are times, such as a limiter's window. */
const MAX_NUMBER_LENGTH = 4;
const [MIN_HASH_LENGTH, MAX_HASH_LENGTH] = [7, 12];
/** Ids are far more often small numbers than short hashes, so fewer numbers are believed. */
const MAX_NUMBERED_VERSIONS = 3;
/** Words that say what the value after them is. */
const NOT_A_VERSION =
  /(?<![a-z])(user|uid|tenant|org|organi[sz]ation|account|customer|company|team|workspace|project|group|room|channel|chat|post|order|product|category|session|page|shard|year|day|hour|minute|window|bucket|rl|rate|(rate)?limit(er)?|throttle)s?(.?id)?.$/i;

/** Where the name's first id ends, if that could be a version; or else 0. */
export function versionEnd({ units, length }: Shape, name: Uint8Array, start: number, end: number): number {
  let id = 0;
  for (let colons = 0; id < length && units[id] !== ANY; id++) {
    if (units[id] === COLON && ++colons > MAX_DEPTH) return 0;
  }
  if (id + 2 >= length || units[id + 1] !== COLON) return 0;
  // Up to its first id, a shape is a copy of the name.
  const from = start + id;
  let at = from;
  let kinds = 0;
  for (; at < end && (isHex(name[at]) || name[at] === DOT); at++)
    kinds |= name[at] === DOT ? DIGIT : kindOf(name[at]);
  if (at === from || at === end || name[at] !== COLON) return 0;
  const size = at - from;
  if (kinds !== DIGIT) return size >= MIN_HASH_LENGTH && size <= MAX_HASH_LENGTH ? at : 0;
  return size < MAX_NUMBER_LENGTH || (size === MAX_NUMBER_LENGTH && ipv6End(name, from, end) === 0) ? at : 0;
}

export interface Leaf<Tally> {
  branch: Branch<Tally>;
  shape: string;
}

/** The leaves with each version as a leaf of its own. It has its value in its shape if it is believed. */
export function splitVersions<Tally>(leaves: Leaf<Tally>[]): Leaf<Tally>[] {
  const positions = new Map<string, Leaf<Tally>[]>();
  const prefixOf = (shape: string) => shape.slice(0, shape.indexOf(STAR));
  for (const leaf of leaves) {
    const prefix = prefixOf(leaf.shape);
    if (!leaf.shape.startsWith(`${STAR}:`, prefix.length)) continue;
    const position = positions.get(prefix);
    if (position) position.push(leaf);
    else positions.set(prefix, [leaf]);
  }
  const believed = new Set(
    [...positions].flatMap(([prefix, below]) => (holdsVersions(prefix, below) ? below : [])),
  );
  return leaves.flatMap((leaf) => {
    const { branch, shape } = leaf;
    const after = shape.slice(shape.indexOf(STAR) + 1);
    const versions = branch.versions?.map((version) => ({
      branch: version,
      shape: believed.has(leaf) ? version.word + after : shape,
    }));
    return versions ?? [leaf];
  });
}

function holdsVersions<Tally>(prefix: string, leaves: Leaf<Tally>[]): boolean {
  if (NOT_A_VERSION.test(prefix)) return false;
  const values = new Set<string>();
  let familyKeys = 0;
  for (const { branch, shape } of leaves) {
    const isFamily = /[A-Za-z].*\u0100/s.test(shape.slice(prefix.length + 1));
    for (const version of branch.versions ?? []) {
      const value = version.word.slice(prefix.length);
      // The first `*` is a folded word, and the value stood further on.
      if (!version.word.startsWith(prefix) || !/^[\da-f.]+$/i.test(value)) return false;
      values.add(value);
      if (isFamily) familyKeys += version.ownKeys();
    }
  }
  if (familyKeys < FAMILY_KEYS * values.size) return false;
  if ([...values].every((value) => value.length >= MIN_HASH_LENGTH)) return values.size <= MAX_VERSIONS;
  const hasOtherIds = leaves.some(({ branch }) => !branch.versions);
  const hasYears = [...values].some((value) => /^20\d\d$/.test(value));
  return values.size <= MAX_NUMBERED_VERSIONS && !hasOtherIds && !hasYears;
}
