import {
  ALPHANUMERIC,
  COLON,
  characterEnd,
  DASH,
  DIGIT,
  DOT,
  hasAt,
  isOneOf,
  JOINER,
  KINDS,
  kindOf,
  LOWER,
  NOT_HEX,
  PIPE,
  partEnd,
  runEnd,
  SEPARATOR,
  UNDERSCORE,
  UNUSUAL,
  UPPER,
} from "./characters";
import { ipv6End, releaseEnd, timeEnd } from "./formats";
import { gluedIdStart, isId, isScrambled, jwtEnd, tokenEnd, uuidEnd } from "./ids";
import { readValue } from "./read-value";
import { MAX_SHAPE_LENGTH, type Shape } from "./shape";

/** What lies beyond either bound becomes one `*`. */
const MAX_NAME_BYTES = 4096;
const MAX_SEPARATORS = 12;
/** Java's serialisation of a string: these bytes, two of length, then the text. Spring's default for names. */
const JAVA_STRING = "\xac\xed\x00\x05t";
/** Control characters that are punctuation: Symfony's for tags, and Celery's for priorities. */
const CONTROL_MARKS = ["\0tags\0", "\x06\x16"];
/** What BullMQ keeps beside its jobs, whose ids can be any text. */
const QUEUE_PARTS =
  `active completed de delayed events failed id limiter marker meta meta-paused metrics paused pc
  prioritized priority repeat stalled stalled-check wait waiting waiting-children`.split(/\s+/);

/** Takes the shape of `name[start..end)`. It allocates nothing. */
export function readName(shape: Shape, name: Uint8Array, start: number, end: number): void {
  readWords(shape, name, start, Math.min(end, start + MAX_NAME_BYTES));
  if (end - start > MAX_NAME_BYTES) shape.putAny(end);
}

function readWords(shape: Shape, name: Uint8Array, start: number, end: number): void {
  const { units } = shape;
  shape.length = 0;
  shape.parameterEnd = -2;
  let at = readPreamble(shape, name, start, end);
  let separators = 0;
  shape.part = at;
  shape.partInShape = shape.firstPart = shape.length;
  while (at < end) {
    const word = at;
    let kinds = 0;
    let kind = 0;
    // The word is copied as it is read, though it is part of the shape only once the length says so.
    for (let to = shape.length; at < end; at++, to++) {
      const byte = name[at] as number;
      kind = KINDS[byte] as number;
      if (!(kind & ALPHANUMERIC)) break;
      kinds |= kind;
      if (to < MAX_SHAPE_LENGTH) units[to] = byte;
    }
    if (at < end && kind & UNUSUAL) at = readUnusualWord(shape, name, word, at, end, kinds);
    else if (isPlain(kinds, at - word) && shape.length + at - word < MAX_SHAPE_LENGTH)
      shape.length += at - word;
    else if (at > word) at = readWord(shape, name, word, at, end, kinds);
    if (at === end) break;

    const mark = name[at] as number;
    kind = KINDS[mark] as number;
    const isPunctuation = mark === COLON ? at > shape.part : mark === DOT || (mark === DASH && at > word);
    const after = isPunctuation ? 0 : readValue(shape, name, word, at, end);
    if (after > 0) at = after;
    else if (kind & (JOINER | SEPARATOR)) {
      if (shape.length >= MAX_SHAPE_LENGTH) at = shape.putAny(end);
      else {
        units[shape.length++] = mark;
        at++;
      }
      if (kind & SEPARATOR && ++separators === MAX_SEPARATORS) at = shape.putAny(end);
      if (mark !== COLON && mark !== PIPE) continue;
      shape.part = at;
      shape.partInShape = shape.length;
      if (separators === 2 && at < end && hasAt(name, start, end, "bull:"))
        at = readJobId(shape, name, at, end);
    } else if (kind & UNUSUAL) {
      const length = controlMarkLength(name, at, end);
      at = length > 0 ? shape.copy(name, at, at + length, end) : shape.putAny(end);
    }
  }
}

/** Most words are short and in small letters, and none of those is an id or the start of one. */
const isPlain = (kinds: number, length: number) => kinds === (LOWER | NOT_HEX) && length > 1 && length < 16;

/** Goes on with a word from its first byte that is not printable ASCII. */
function readUnusualWord(
  shape: Shape,
  name: Uint8Array,
  word: number,
  from: number,
  end: number,
  kinds: number,
): number {
  let at = from;
  while (at < end && !(kindOf(name[at]) & (JOINER | SEPARATOR))) {
    const next = kindOf(name[at]) & UNUSUAL ? characterEnd(name, at, end) : at + 1;
    if (next === 0 && controlMarkLength(name, at, end) > 0) break;
    // Separators among binary bytes are there by chance.
    if (next === 0) return shape.putAny(end);
    at = next;
  }
  if (at > from) return shape.copy(name, word, at, end);
  return at > word ? readWord(shape, name, word, at, end, kinds) : at;
}

/** Java's header, or the `:1:` with which Django gives the version of its whole cache. */
function readPreamble(shape: Shape, name: Uint8Array, start: number, end: number): number {
  if (kindOf(name[start]) & ALPHANUMERIC) return start;
  if (end - start >= 7 && hasAt(name, start, end, JAVA_STRING)) return shape.putAny(start + 7);
  if (name[start] !== COLON) return start;
  const at = runEnd(name, start + 1, end, DIGIT);
  return at > start + 1 && at < end && name[at] === COLON ? shape.copy(name, start, at + 1, end) : start;
}

function readJobId(shape: Shape, name: Uint8Array, at: number, end: number): number {
  const last = partEnd(name, at, end);
  return isOneOf(name, at, last, QUEUE_PARTS) ? at : shape.putAny(last);
}

/** Writes the word, or the id that begins with it, and gives where that ends. */
function readWord(
  shape: Shape,
  name: Uint8Array,
  word: number,
  at: number,
  end: number,
  kinds: number,
): number {
  const length = at - word;
  const next = at < end ? name[at] : 0;
  if (next === DOT && kinds & DIGIT && (shape.length === 0 || name[word - 1] !== DOT)) {
    const last = releaseEnd(name, word, end);
    if (last > 0) return shape.copy(name, word, last, end);
  }
  let idEnd = 0;
  if (!(kinds & NOT_HEX)) {
    if (length === 8) idEnd = uuidEnd(name, word, end);
    else if (length === 4 && next === COLON && kinds & DIGIT) idEnd = ipv6End(name, word, end);
    else if (length === 4 && next === DASH && kinds === DIGIT) idEnd = timeEnd(name, word, end);
  } else if (length > 8 && (next === DASH || length > 32)) {
    const id = gluedIdStart(name, word, at, end);
    if (id > word && shape.copy(name, word, id, end) < end) return shape.putAny(uuidEnd(name, id, end) || at);
    if (id > word) return end;
  }
  if (idEnd === 0 && kinds & UPPER) idEnd = jwtEnd(name, word, end);
  if (
    idEnd === 0 &&
    (next === DASH || next === UNDERSCORE) &&
    mayBeginToken(shape, name, word, at, end, kinds)
  ) {
    idEnd = tokenEnd(name, word, end);
  }
  if (idEnd > 0 || isId(name, word, at, kinds)) return shape.putAny(Math.max(at, idEnd));
  return shape.copy(name, word, at, end);
}

/** A word such as `cus` or `Session` may stand before a token, but is not part of it. */
function mayBeginToken(
  shape: Shape,
  name: Uint8Array,
  word: number,
  at: number,
  end: number,
  kinds: number,
): boolean {
  if (!(kinds & NOT_HEX) && at - word > 3) return false;
  if (kinds & UPPER && kinds & (LOWER | DIGIT))
    return at - word < 3 || runEnd(name, word + 1, at, LOWER) < at;
  return (
    at - word === 1 &&
    word === shape.part &&
    !shape.isInFirstPart() &&
    isScrambled(name, word, partEnd(name, at, end))
  );
}

function controlMarkLength(name: Uint8Array, at: number, end: number): number {
  for (const mark of CONTROL_MARKS) if (hasAt(name, at, end, mark)) return mark.length;
  return 0;
}
