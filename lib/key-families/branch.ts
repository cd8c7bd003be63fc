import { DIGIT, kindOf, STAR } from "./characters";

/** What a caller counts for each family. */
export interface Tallies<Tally> {
  create(): Tally;
  /** Adds `from` to `into`. It must leave `from` as it is, and share nothing mutable with it. */
  merge(into: Tally, from: Tally): void;
}

export const hashStep = (hash: number, unit: number) => Math.imul(hash ^ unit, 0x01000193);
/** Small enough for the engine to keep unboxed. */
export const hashEnd = (hash: number) => hash >>> 2;

function hashOf(label: string): number {
  let hash = 1;
  for (let at = 0; at < label.length; at++) hash = hashStep(hash, label.charCodeAt(at));
  return hashEnd(hash);
}

/** A child that stands for all the words that begin with `stem` and have its tail. */
export interface Fold<Tally> {
  stem: string;
  /** Whether a digit must follow the stem, which keeps `votes` out of `v*`. */
  isNumbered: boolean;
  child: Branch<Tally>;
}

/** For a branch whose names are not all of one length. */
const VARIED = -1;
/** The most values of a possible version that a branch keeps apart. */
export const MAX_VERSIONS = 6;

/**
 * One step of a shape: a word, and a tail of the separators and ids after it. `user:*:cart` is the
 * branch `user` + `:*:`, then `cart` + nothing. Only words with the same tail are compared as a crowd,
 * which keeps `orders:*` apart from thousands of `<slug>:html` beside it.
 */
export class Branch<Tally> {
  /** For the keys that end here. */
  tally: Tally | undefined;
  /** Holds those keys instead, while they may be of a few versions. Each word is a name up to its version. */
  versions: Branch<Tally>[] | undefined;
  /** One bit for each of those keys, by hash: enough to tell one hot key from a family. */
  keyBits = 0;
  /** The length of all their names, if it is above 0. */
  nameBytes = 0;
  /** Takes the names below this branch that would need a new one, once it has used up its share. */
  rest: Branch<Tally> | undefined;
  childCount = 0;
  /** The number of children after the last look for crowds. */
  reviewedAt = 0;
  /** Longest stem first. */
  folds: Fold<Tally>[] = [];
  readonly label: string;
  /** The label as numbers, which are much quicker to compare with a shape than a string is. */
  private readonly units: number[] = [];
  private byHash: Map<number, Branch<Tally>> | undefined;
  /** The next of its parent's children that has the same hash. */
  private sameHash: Branch<Tally> | undefined;

  constructor(
    readonly word: string,
    readonly tail: string,
  ) {
    this.label = word + tail;
    for (let at = 0; at < this.label.length; at++) this.units.push(this.label.charCodeAt(at));
  }

  children(): Branch<Tally>[] {
    const children: Branch<Tally>[] = [];
    for (const first of this.byHash?.values() ?? []) {
      for (let child: Branch<Tally> | undefined = first; child; child = child.sameHash) children.push(child);
    }
    return children;
  }

  size(): number {
    return this.children().reduce((sum, child) => sum + child.size(), 1 + (this.versions?.length ?? 0));
  }

  /** The child for the step of `shape` whose word is `start`–`tailStart` and whose tail runs to `end`. */
  find(shape: Uint16Array, start: number, tailStart: number, end: number, hash: number) {
    for (let child = this.byHash?.get(hash); child; child = child.sameHash) {
      if (child.units.length === end - start && child.matches(0, shape, start, end)) return child;
    }
    for (const { stem, isNumbered, child } of this.folds) {
      const stemEnd = start + stem.length;
      if (stemEnd > tailStart || child.tail.length !== end - tailStart) continue;
      if (!child.matches(0, shape, start, stemEnd) || !child.matches(stem.length + 1, shape, tailStart, end))
        continue;
      if (!isNumbered || (stemEnd < tailStart && kindOf(shape[stemEnd]) & DIGIT)) return child;
    }
    return undefined;
  }

  /** Whether the label, from `offset` on, begins with `shape[start..end)`. */
  private matches(offset: number, shape: Uint16Array, start: number, end: number): boolean {
    const { units } = this;
    for (let at = start; at < end; at++) if (units[offset + at - start] !== shape[at]) return false;
    return true;
  }

  /** The child with this label, added if it is new. */
  child(word: string, tail: string): Branch<Tally> {
    const label = word + tail;
    const hash = hashOf(label);
    const first = this.byHash?.get(hash);
    for (let child = first; child; child = child.sameHash) if (child.label === label) return child;
    const child = new Branch<Tally>(word, tail);
    child.sameHash = first;
    this.byHash ??= new Map();
    this.byHash.set(hash, child);
    this.childCount++;
    return child;
  }

  remove(child: Branch<Tally>): void {
    const hash = hashOf(child.label);
    let before = this.byHash?.get(hash);
    while (before && before !== child && before.sameHash !== child) before = before.sameHash;
    if (before && before !== child) before.sameHash = child.sameHash;
    else if (child.sameHash) this.byHash?.set(hash, child.sameHash);
    else this.byHash?.delete(hash);
    if (child.word.endsWith(STAR)) this.folds = this.folds.filter((fold) => fold.child !== child);
    this.childCount--;
  }

  addFold(stem: string, tail: string, isNumbered: boolean): Branch<Tally> {
    const child = this.child(stem + STAR, tail);
    const existing = this.folds.find((fold) => fold.child === child);
    if (existing) existing.isNumbered &&= isNumbered;
    else
      this.folds = [...this.folds, { stem, isNumbered, child }].sort((a, b) => b.stem.length - a.stem.length);
    return child;
  }

  /** The branch for this version, added if it is new. */
  version(head: string): Branch<Tally> {
    this.versions ??= [];
    const existing = this.versions.find(({ word }) => word === head);
    if (existing) return existing;
    const version = new Branch<Tally>(head, "");
    this.versions.push(version);
    return version;
  }

  /** Gives up keeping versions apart. */
  joinVersions(tallies: Tallies<Tally>): void {
    const { versions = [] } = this;
    this.versions = undefined;
    for (const version of versions) this.absorbKeys(version, tallies);
  }

  noteLength(nameBytes: number): void {
    if (nameBytes !== 0 && nameBytes !== this.nameBytes)
      this.nameBytes = this.nameBytes === 0 ? nameBytes : VARIED;
  }

  /** Adds the keys that end at `other`, which stays as it is. */
  absorbKeys(other: Branch<Tally>, tallies: Tallies<Tally>): void {
    if (other.tally !== undefined) {
      this.tally ??= tallies.create();
      tallies.merge(this.tally, other.tally);
    }
    this.keyBits |= other.keyBits;
    this.noteLength(other.nameBytes);
    for (const version of other.versions ?? []) this.version(version.word).absorbKeys(version, tallies);
    if (this.versions && (this.tally !== undefined || this.versions.length > MAX_VERSIONS))
      this.joinVersions(tallies);
  }

  /** Adds everything in `other`, which stays as it is. */
  absorb(other: Branch<Tally>, tallies: Tallies<Tally>): void {
    this.absorbKeys(other, tallies);
    if (other.rest) {
      this.rest ??= new Branch(STAR, "");
      this.rest.absorbKeys(other.rest, tallies);
    }
    for (const { stem, isNumbered, child } of other.folds) this.addFold(stem, child.tail, isNumbered);
    for (const child of other.children()) this.child(child.word, child.tail).absorb(child, tallies);
  }

  /** The distinct keys that end here: an estimate by linear counting, which levels off above a hundred. */
  ownKeys(): number {
    let unset = 32;
    for (let bits = this.keyBits; bits !== 0; bits &= bits - 1) unset--;
    return Math.round(32 * Math.log(32 / Math.max(unset, 0.5)));
  }

  distinctKeys(): number {
    const own = this.ownKeys() + (this.rest?.ownKeys() ?? 0);
    return this.children().reduce((sum, child) => sum + child.distinctKeys(), own);
  }
}
