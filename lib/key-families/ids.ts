import {
  ALPHANUMERIC,
  DASH,
  DIGIT,
  DOT,
  hasAt,
  isHex,
  isOneOf,
  kindOf,
  LOWER,
  NOT_HEX,
  runEnd,
  SLASH,
  UNDERSCORE,
  UPPER,
} from "./characters";

// Recognises identifiers in the bytes of a key name. Each `…End` gives where one ends, or 0 for none.

const [PLUS, EQUALS] = [0x2b, 0x3d];
const MIN_HASH_LENGTH = 7;
const MIN_TOKEN_LENGTH = 16;
/** Stripe's ids are the shortest that are common. */
const MIN_SHORT_TOKEN_LENGTH = 14;
const MIN_JOINED_TOKEN_LENGTH = 20;
/** No word in a single case is this long. */
const LONG_TOKEN_LENGTH = 32;
const UUID_LENGTH = 36;
/** SHA-256, SHA-1 and MD5, in hex. */
const DIGEST_LENGTHS = [64, 40, 32];
const DJANGO_SESSION_LENGTH = 32;
/** The last words of `django.contrib.sessions.cache` and `django.contrib.sessions.cached_db`. */
const DJANGO_SESSION_PREFIXES = ["cache", "db"];

export function uuidEnd(name: Uint8Array, start: number, end: number): number {
  if (start + UUID_LENGTH > end) return 0;
  for (let at = 0; at < UUID_LENGTH; at++) {
    const byte = name[start + at];
    if (at === 8 || at === 13 || at === 18 || at === 23 ? byte !== DASH : !isHex(byte)) return 0;
  }
  return start + UUID_LENGTH;
}

/** Random text keeps switching between digits and cases; `getUserProfileV2` does so once a word. */
function looksRandom(name: Uint8Array, start: number, end: number): boolean {
  let numbers = 0;
  let capitals = 0;
  let smalls = 0;
  let previous = 0;
  for (let at = start; at < end; at++) {
    const kind = kindOf(name[at]);
    if (kind & DIGIT && !(previous & DIGIT)) numbers++;
    else if (kind & UPPER) capitals++;
    else if (kind & LOWER) smalls++;
    previous = kind;
  }
  const length = end - start;
  return numbers >= 3 || (smalls >= 2 && (capitals + numbers) * 3 > length + 1);
}

/**
 * A stricter test, for text that may be short or have punctuation in it. It counts the neighbours that
 * words seldom have: a capital after a letter, and a digit beside one. Over half of base64's are such.
 */
export function isScrambled(name: Uint8Array, start: number, end: number): boolean {
  let switches = 0;
  let smalls = 0;
  let capitals = 0;
  let previous = 0;
  for (let at = start; at < end; at++) {
    const kind = kindOf(name[at]) & ALPHANUMERIC;
    if (kind && previous && (kind === UPPER || (kind === DIGIT) !== (previous === DIGIT))) switches++;
    if (kind === UPPER) capitals++;
    else if (kind === LOWER && previous !== LOWER) smalls++;
    previous = kind;
  }
  return smalls >= 3 && capitals >= 3 && switches * 3 > end - start;
}

function base64UrlEnd(name: Uint8Array, start: number, end: number): number {
  let at = start;
  while (at < end && (kindOf(name[at]) & ALPHANUMERIC || name[at] === DASH || name[at] === UNDERSCORE)) at++;
  return at;
}

/** A base64url token or a nanoid, which have `-` and `_` in them. */
export function tokenEnd(name: Uint8Array, start: number, end: number): number {
  const last = base64UrlEnd(name, start, end);
  const length = last - start;
  if (length < MIN_JOINED_TOKEN_LENGTH) return 0;
  let joiners = 0;
  for (let at = start; at < last; at++) if (name[at] === DASH || name[at] === UNDERSCORE) joiners++;
  return (joiners * 6 < length && looksRandom(name, start, last)) || isScrambled(name, start, last)
    ? last
    : 0;
}

/** Whether all of this is base64 in the alphabet that has `+`, `/` and padding. */
export function isBase64(name: Uint8Array, start: number, end: number): boolean {
  let last = end;
  while (last > end - 2 && name[last - 1] === EQUALS) last--;
  for (let at = start; at < last; at++) {
    if (!(kindOf(name[at]) & ALPHANUMERIC) && name[at] !== PLUS && name[at] !== SLASH) return false;
  }
  if (last < end && (end - start) % 4 === 0) return true;
  return end - start >= MIN_TOKEN_LENGTH && isScrambled(name, start, last);
}

/** A JSON Web Token begins with `{"` in base64url. */
export function jwtEnd(name: Uint8Array, start: number, end: number): number {
  if (!hasAt(name, start, end, "eyJ")) return 0;
  let at = base64UrlEnd(name, start, end);
  if (at - start < MIN_TOKEN_LENGTH) return 0;
  for (let part = 1; part < 5 && at < end && name[at] === DOT; part++) at = base64UrlEnd(name, at + 1, end);
  return at;
}

/** Whether a word is a number, a hash or a random token. `kinds` joins the kinds of all its bytes. */
export function isId(name: Uint8Array, start: number, end: number, kinds: number): boolean {
  const length = end - start;
  if (kinds === DIGIT) return true;
  if (!(kinds & NOT_HEX) && length >= MIN_HASH_LENGTH) return true;
  if (length >= LONG_TOKEN_LENGTH && !(kinds & UPPER && kinds & LOWER)) return true;
  if (!(kinds & (DIGIT | UPPER))) return false;
  if (kindOf(name[start]) & DIGIT) {
    // ULIDs, and pieces of times and sizes such as 18T20 and 640x480, but not 2fa.
    let digits = 0;
    for (let at = start; at < end; at++) digits += kindOf(name[at]) & DIGIT;
    if (length >= MIN_TOKEN_LENGTH || digits * 2 > length) return true;
  }
  if (length >= MIN_TOKEN_LENGTH) return looksRandom(name, start, end);
  return length >= MIN_SHORT_TOKEN_LENGTH && isScrambled(name, start, end);
}

/** Where a digest, a UUID or Django's session id begins in a word that has letters before it, or 0. */
export function gluedIdStart(name: Uint8Array, start: number, wordEnd: number, end: number): number {
  const lettersEnd = runEnd(name, start, wordEnd, LOWER | UPPER);
  const uuid = wordEnd - 8;
  if (uuid > start && uuid <= lettersEnd && name[wordEnd] === DASH && uuidEnd(name, uuid, end) > 0)
    return uuid;
  const session = wordEnd - DJANGO_SESSION_LENGTH;
  if (session <= start) return 0;
  if (isOneOf(name, start, session, DJANGO_SESSION_PREFIXES)) return session;
  let hexStart = wordEnd;
  while (hexStart > start && isHex(name[hexStart - 1])) hexStart--;
  for (const length of DIGEST_LENGTHS) {
    if (wordEnd - length >= hexStart && wordEnd - length <= lettersEnd) return wordEnd - length;
  }
  return 0;
}
