import {
  ALPHANUMERIC,
  COLON,
  DASH,
  DIGIT,
  DOT,
  hasAt,
  isHex,
  kindOf,
  runEnd,
  SEPARATOR,
  SLASH,
  SPACE,
} from "./characters";

// Recognises values that have punctuation in them. Each `…End` gives where one ends, or 0 for none.

const [PLUS, LETTER_T, LETTER_Z, LETTER_V, ZERO] = [0x2b, 0x54, 0x5a, 0x76, 0x30];

/** For an address that begins at `start`, with a group of hex digits or with `::`. */
export function ipv6End(name: Uint8Array, start: number, end: number): number {
  let last = name[start] === COLON ? start : start + 4;
  let groups = last > start ? 1 : 0;
  let shortened = false;
  while (groups < 8 && last < end && name[last] === COLON) {
    const gap: boolean = !shortened && hasAt(name, last, end, "::");
    const from = last + (gap ? 2 : 1);
    let to = from;
    while (to < end && isHex(name[to])) to++;
    if (to - from > 4 || (to < end && kindOf(name[to]) & ALPHANUMERIC) || (to === from && !gap)) break;
    shortened ||= gap;
    groups++;
    last = to;
    if (to === from) break;
  }
  if (!shortened && groups < 8) return 0;
  const subnetEnd = name[last] === SLASH ? runEnd(name, last + 1, end, DIGIT) : 0;
  return subnetEnd > last + 1 ? subnetEnd : last;
}

/** The domain of an e-mail address, from just after the @. */
export function domainEnd(name: Uint8Array, start: number, end: number): number {
  let dotted = false;
  let at = start;
  for (; at < end && (kindOf(name[at]) & ALPHANUMERIC || name[at] === DOT || name[at] === DASH); at++) {
    dotted ||= name[at] === DOT;
  }
  return dotted ? at : 0;
}

const hasTwoDigits = (name: Uint8Array, start: number, end: number) =>
  runEnd(name, start, end, DIGIT) === start + 2;

/** An ISO time such as `2026-12-18T20:15:00.5+01:00`, for a name that has four digits at `start`. */
export function timeEnd(name: Uint8Array, start: number, end: number): number {
  const joint = name[start + 10];
  if (name[start + 7] !== DASH || (joint !== LETTER_T && joint !== SPACE)) return 0;
  if (!hasTwoDigits(name, start + 5, end) || !hasTwoDigits(name, start + 8, end)) return 0;
  if (!hasTwoDigits(name, start + 11, end)) return 0;
  let at = start + 13;
  while (at < start + 19 && name[at] === COLON && hasTwoDigits(name, at + 1, end)) at += 3;
  if (at < end && name[at] === DOT) at = runEnd(name, at + 1, end, DIGIT);
  if (at < end && name[at] === LETTER_Z) return at + 1;
  if ((name[at] !== PLUS && name[at] !== DASH) || runEnd(name, at + 1, end, DIGIT) < at + 3) return at;
  at = runEnd(name, at + 1, end, DIGIT);
  return name[at] === COLON && hasTwoDigits(name, at + 1, end) ? at + 3 : at;
}

/** `1.4.2` or `v1.4` at the end of a segment. An IPv4 address has more parts, and a date longer ones. */
export function releaseEnd(name: Uint8Array, start: number, end: number): number {
  const isMarked = name[start] === LETTER_V;
  let at = isMarked ? start : start - 1;
  let parts = 0;
  do {
    const from = at + 1;
    at = runEnd(name, from, end, DIGIT);
    if (at === from || at - from > 3 || (at - from > 1 && name[from] === ZERO)) return 0;
    parts++;
  } while (at < end && name[at] === DOT);
  const endsSegment = at === end || kindOf(name[at]) & SEPARATOR;
  return endsSegment && (parts === 3 || (isMarked && parts === 2)) ? at : 0;
}
