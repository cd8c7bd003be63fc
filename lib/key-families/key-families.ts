import { type Bytes, fromBytes } from "@/lib/bytes";
import { escapeGlob } from "@/lib/glob";
import { Branch, hashEnd, hashStep, MAX_VERSIONS, type Tallies } from "./branch";
import { ANY, hasAt, KINDS, kindOf, SEPARATOR, STAR } from "./characters";
import type { CrowdLimits } from "./crowds";
import { foldCrowds, isPreamble, pruneTangles } from "./folding";
import { readName } from "./read-name";
import { Shape } from "./shape";
import { adoptStrays } from "./strays";
import { type Leaf, splitVersions, versionEnd } from "./versions";

/*
 * Sorts key names into families such as `user:*:cart`, in two stages. A name's ids are known by their
 * spelling and replaced at once (shape.ts). The shapes go into a tree, where a position that has too
 * many different words is folded into `*` (crowds.ts).
 *
 * A fold cannot be undone, so the tree itself folds only when it must. Each snapshot folds a copy much
 * more readily, with all the evidence seen so far.
 */

/** Bounds memory, and the number of families. Keys that need a new branch beyond it go to the overflow. */
const MAX_BRANCHES = 4000;
const WHILE_COUNTING: CrowdLimits = { small: 200, any: 200, bySpelling: false };
const WHEN_READING: CrowdLimits = { small: 24, any: 100, bySpelling: true };
const REVIEW_EVERY_CHILDREN = 256;
/** A full tree is folded harder, at most once for this many keys that found no room. */
const TIDY_EVERY_KEYS = 50_000;
/** The tree is also tidied each time it has grown by this share, since each branch may cost the caller a tally. */
const TIDY_EVERY_GROWTH = 1 / 2;
/** In a tree that is nearly full, no tangle of words may keep more than this share of the branches. */
const TANGLE_SHARE = 1 / 4;

export const OTHER_FAMILIES = "(other)";

export interface KeyFamily {
  /** For people, such as `user:*:cart`. Unique within a snapshot. */
  prefix: string;
  /** For SCAN's MATCH: it finds all the family's keys, and maybe others. Null for the overflow. */
  glob: string | null;
}

export interface TalliedFamily<Tally> extends KeyFamily {
  tally: Tally;
}

export interface FamilySnapshot<Tally> {
  families: TalliedFamily<Tally>[];
  /** The family of a key that was counted before the snapshot. */
  familyOf(name: Uint8Array): TalliedFamily<Tally> | undefined;
}

const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

const hexEscape = (control: string) => `\\x${control.charCodeAt(0).toString(16).padStart(2, "0")}`;

function describe(shape: string): KeyFamily {
  const parts = shape
    .split(STAR)
    .map((part) => decoder.decode(Uint8Array.from(part, (c) => c.charCodeAt(0))));
  return {
    prefix: parts
      .map((part) => part.replaceAll("*", "\\*").replace(/[^ -~\x80-\uffff]/g, hexEscape))
      .join("*"),
    glob: parts.map(escapeGlob).join("*"),
  };
}

/** A backslash before an id reads the same as a real `*`. Their globs tell the two apart. */
function separateLookalikes(families: KeyFamily[]): void {
  const byPrefix = new Map<string, KeyFamily>();
  for (const family of families) {
    const twin = byPrefix.get(family.prefix);
    byPrefix.set(family.prefix, family);
    if (twin) for (const each of [twin, family]) each.prefix = each.glob ?? each.prefix;
  }
}

function keyBit(name: Uint8Array, start: number, end: number): number {
  let hash = 1;
  for (let at = start; at < end; at++) hash = hashStep(hash, name[at] ?? 0);
  return 1 << (Math.imul(hash ^ (hash >>> 15), 0x2c1b3c6d) >>> 27);
}

const hasKeys = <Tally>({ tally, versions }: Branch<Tally>) => tally !== undefined || versions !== undefined;

function leavesOf<Tally>(branch: Branch<Tally>, shape: string, leaves: Leaf<Tally>[] = []): Leaf<Tally>[] {
  if (hasKeys(branch)) leaves.push({ branch, shape });
  if (branch.rest) leavesOf(branch.rest, shape + STAR, leaves);
  for (const child of branch.children()) leavesOf(child, shape + child.label, leaves);
  return leaves;
}

export class KeyFamilies<Tally> {
  private readonly root = new Branch<Tally>("", "");
  private readonly shape = new Shape();
  private overflow: Tally | undefined;
  private branches = 0;
  private grownSinceTidy = 0;
  private keysUntilTidy = 0;
  private crowded: Branch<Tally> | undefined;
  private isCrowdedFirst = false;

  constructor(
    private readonly tallies: Tallies<Tally>,
    private readonly maxBranches = MAX_BRANCHES,
  ) {}

  /**
   * The tally of the family of the name in `name[start..end)`. Add to it at once and do not keep it: the
   * next call may merge it into another. A name of a known shape allocates nothing.
   */
  tallyOf(name: Uint8Array, start = 0, end = name.length): Tally {
    if (this.crowded) this.review(this.crowded);
    const isFull = this.branches >= this.maxBranches;
    if (isFull ? this.keysUntilTidy <= 0 : this.grownSinceTidy >= MAX_BRANCHES * TIDY_EVERY_GROWTH)
      this.tidy();
    const hasRoom = this.branches < this.maxBranches;
    readName(this.shape, name, start, end);
    const leaf = this.descend(this.root, hasRoom, false);
    if (!leaf) {
      this.keysUntilTidy--;
      this.overflow ??= this.tallies.create();
      return this.overflow;
    }
    const branch = leaf.tally === undefined ? this.versionOrLeaf(leaf, name, start, end, hasRoom) : leaf;
    if (branch.keyBits !== -1) {
      branch.keyBits |= keyBit(name, start, end);
      leaf.keyBits |= branch.keyBits;
    }
    leaf.noteLength(end - start);
    branch.tally ??= this.tallies.create();
    return branch.tally;
  }

  /** The families so far, in no order, with copies of their tallies. Counting can go on afterwards. */
  snapshot(): FamilySnapshot<Tally> {
    const root = new Branch<Tally>("", "");
    root.absorb(this.root, this.tallies);
    foldCrowds(root, WHEN_READING, this.tallies, true);

    // Two branches have one shape where some of a family's ids were known by spelling and some by company.
    const byShape = new Map<string, TalliedFamily<Tally>>();
    const byBranch = new Map<Branch<Tally> | undefined, TalliedFamily<Tally>>();
    for (const { branch, shape } of splitVersions(adoptStrays(leavesOf(root, "")))) {
      const { tally } = branch;
      if (tally === undefined) continue;
      const family = byShape.get(shape) ?? { ...describe(shape), tally };
      if (byShape.has(shape)) this.tallies.merge(family.tally, tally);
      byShape.set(shape, family);
      byBranch.set(branch, family);
    }
    separateLookalikes([...byShape.values()]);
    if (this.overflow !== undefined) {
      const tally = this.tallies.create();
      this.tallies.merge(tally, this.overflow);
      byBranch.set(undefined, { prefix: OTHER_FAMILIES, glob: null, tally });
    }
    return {
      families: [...new Set(byBranch.values())],
      familyOf: (name) => {
        readName(this.shape, name, 0, name.length);
        const leaf = this.descend(root, false, true);
        const version = leaf && findVersion(leaf, name, 0, versionEnd(this.shape, name, 0, name.length));
        return byBranch.get(version ?? leaf) ?? byBranch.get(undefined);
      },
    };
  }

  /** The branch at which the current shape ends. */
  private descend(root: Branch<Tally>, mayGrow: boolean, needsKeys: boolean): Branch<Tally> | undefined {
    const { units, length } = this.shape;
    let branch = root;
    let rest: Branch<Tally> | undefined;
    for (let at = 0; at < length; ) {
      const word = at;
      let hash = 1;
      for (; at < length; at++) {
        const unit = units[at] as number;
        if (unit !== ANY && (KINDS[unit] as number) & SEPARATOR) break;
        hash = hashStep(hash, unit);
      }
      const tail = at;
      for (; at < length; at++) {
        const isWholeId = units[at] === ANY && (at + 1 === length || kindOf(units[at + 1]) & SEPARATOR);
        if (!isWholeId && !(kindOf(units[at]) & SEPARATOR)) break;
        hash = hashStep(hash, units[at] ?? 0);
      }
      rest = branch.rest ?? rest;
      const child = branch.find(units, word, tail, at, hashEnd(hash));
      if (!child && (rest || !mayGrow)) return rest;
      branch = child ?? this.grow(branch, word, tail, at);
    }
    return needsKeys && !hasKeys(branch) ? rest : branch;
  }

  private versionOrLeaf(leaf: Branch<Tally>, name: Uint8Array, start: number, end: number, hasRoom: boolean) {
    const last = versionEnd(this.shape, name, start, end);
    const known = findVersion(leaf, name, start, last);
    if (known) return known;
    const count = leaf.versions?.length ?? 0;
    if (last > 0 && hasRoom && count < MAX_VERSIONS) {
      this.branches++;
      return leaf.version(String.fromCharCode(...name.subarray(start, last)));
    }
    this.branches -= count;
    leaf.joinVersions(this.tallies);
    return leaf;
  }

  private text(start: number, end: number): string {
    return String.fromCharCode(...this.shape.units.subarray(start, end));
  }

  private grow(parent: Branch<Tally>, word: number, tail: number, end: number): Branch<Tally> {
    this.branches++;
    this.grownSinceTidy++;
    // Not folded here, since the walk holds branches that a fold would replace.
    if (!this.crowded && parent.childCount >= parent.reviewedAt + REVIEW_EVERY_CHILDREN) {
      this.crowded = parent;
      this.isCrowdedFirst = word === 0 || (isPreamble(parent) && word <= parent.label.length + 1);
    }
    return parent.child(this.text(word, tail), this.text(tail, end));
  }

  private review(branch: Branch<Tally>): void {
    this.crowded = undefined;
    this.branches -= branch.size();
    foldCrowds(branch, WHILE_COUNTING, this.tallies, this.isCrowdedFirst);
    this.branches += branch.size();
    branch.reviewedAt = branch.childCount;
  }

  private tidy(): void {
    foldCrowds(this.root, WHEN_READING, this.tallies, true);
    const share = this.maxBranches * TANGLE_SHARE;
    const isNearlyFull = () => this.root.size() > this.maxBranches - share;
    if (isNearlyFull()) pruneTangles(this.root, share, this.tallies);
    this.branches = this.root.size() - 1;
    this.grownSinceTidy = 0;
    // A tidy that freed little is not worth repeating soon.
    this.keysUntilTidy = isNearlyFull() ? TIDY_EVERY_KEYS : 0;
  }
}

function findVersion<Tally>({ versions }: Branch<Tally>, name: Uint8Array, start: number, end: number) {
  if (!versions) return undefined;
  for (const version of versions) {
    if (version.word.length === end - start && hasAt(name, start, end, version.word)) return version;
  }
  return undefined;
}

/** The prefix of each name, judged among these names alone. For short lists, such as the slow log. */
export function familiesOf(names: readonly Bytes[]): KeyFamily[] {
  const families = new KeyFamilies({ create: () => true, merge() {} });
  const data = names.map(fromBytes);
  for (const name of data) families.tallyOf(name);
  const { familyOf } = families.snapshot();
  return data.map((name) => {
    const { prefix = OTHER_FAMILIES, glob = null } = familyOf(name) ?? {};
    return { prefix, glob };
  });
}
