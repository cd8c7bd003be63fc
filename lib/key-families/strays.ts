import { STAR } from "./characters";
import { FAMILY_KEYS, looksGenerated } from "./crowds";
import type { Leaf } from "./versions";

/*
 * A few random tokens look like words by chance, and are too few to be a crowd. Such a stray joins the
 * family beside it if it still looks generated, or is exactly as long as all of that family's names.
 */

/** Below this, a family's ids may well be numbers that happen to be as long as a word. */
const MIN_CODE_LENGTH = 6;
/** From this length on, even a plain word is taken for a token. */
const MIN_TOKEN_LENGTH = 14;
/** What is left of base64 when only a piece of it looked random. */
const BASE64_REMNANT = /\u0100\+|\+\u0100|\u0100\/[A-Z]/;

/** Each stretch of a shape that could be one token, and the shape with `*` in its place. */
function* readings(shape: string) {
  for (const { index, 1: token = "", 2: part = "" } of shape.matchAll(
    /(?<![\dA-Za-z\u0100])(?=([\w\u0100-]*))(?=([^:|}]+))/g,
  )) {
    for (const text of new Set([part, token])) {
      if (text !== "" && text !== STAR)
        yield { text, fellow: shape.slice(0, index) + STAR + shape.slice(index + text.length) };
    }
  }
}

/** The leaves, with each stray given the shape of its family. */
export function adoptStrays<Tally>(leaves: Leaf<Tally>[]): Leaf<Tally>[] {
  const nameBytes = new Map<string, number>();
  for (const { branch, shape } of leaves) {
    if (branch.ownKeys() >= FAMILY_KEYS)
      nameBytes.set(shape, Math.max(branch.nameBytes, nameBytes.get(shape) ?? -1));
  }
  if (nameBytes.size === 0) return leaves;
  return leaves.map((leaf) => {
    const { branch, shape } = leaf;
    const isSmall = branch.ownKeys() < FAMILY_KEYS;
    for (const { text, fellow } of readings(shape)) {
      const bytes = nameBytes.get(fellow);
      if (bytes === undefined) continue;
      const width = bytes > 0 && bytes === branch.nameBytes ? bytes - fellow.length + 1 : 0;
      const fits = width >= (/^[a-z_-]+$/.test(text) ? MIN_TOKEN_LENGTH : MIN_CODE_LENGTH);
      const isStray = isSmall
        ? fits || ((looksGenerated(text) || BASE64_REMNANT.test(text)) && fellow !== STAR)
        : width >= MIN_TOKEN_LENGTH && !/[A-Za-z]{3}/.test(text);
      if (isStray) return { branch, shape: fellow };
    }
    return leaf;
  });
}
