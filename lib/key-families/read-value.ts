import { ALPHANUMERIC, COLON, DASH, hasAt, kindOf, partEnd, SLASH, SPACE, UNDERSCORE } from "./characters";
import { domainEnd, ipv6End } from "./formats";
import { beginsJson, beginsSql, endsHost, hasByte, isPhrase, textEnd, valueEnd } from "./free-text";
import { isBase64, tokenEnd } from "./ids";
import type { Shape } from "./shape";

const [QUOTE, AMPERSAND, OPEN_PARENTHESIS, PLUS, EQUALS] = [0x22, 0x26, 0x28, 0x2b, 0x3d];
const [QUESTION_MARK, AT_SIGN, OPEN_BRACKET, OPEN_BRACE] = [0x3f, 0x40, 0x5b, 0x7b];

/** Writes the value that the mark at `at` gives away, and gives where it ends, or 0 if there is none. */
export function readValue(shape: Shape, name: Uint8Array, word: number, at: number, end: number): number {
  const beginsPart = at === shape.part;
  switch (name[at]) {
    case COLON: {
      const last = ipv6End(name, at, end);
      return last > at + 2 ? shape.putAny(last) : 0;
    }
    case DASH:
    case UNDERSCORE: {
      const last = at === word ? tokenEnd(name, at, end) : 0;
      return last > 0 ? shape.putAny(last) : 0;
    }
    case AT_SIGN: {
      const last = beginsPart ? 0 : domainEnd(name, at + 1, end);
      return last > 0 ? shape.replaceSegment(last) : 0;
    }
    case PLUS:
      return readBase64(shape, name, at, end);
    case EQUALS:
      return readBase64(shape, name, at, end) || readParameters(shape, name, at, end);
    case SLASH:
      return readPath(shape, name, word, at, end) || readBase64(shape, name, at, end);
    case QUESTION_MARK:
      if (at + 1 === end || !(kindOf(name[at + 1]) & ALPHANUMERIC)) return 0;
      return beginsPart ? shape.putAny(textEnd(name, at, end)) : shape.putTextAfter(name, at, end);
    case SPACE:
      if (!beginsSql(name, word, at)) return 0;
      return shape.isInFirstPart()
        ? shape.putTextAfter(name, at, end)
        : shape.replacePart(textEnd(name, at, end));
    case OPEN_BRACE:
    case OPEN_BRACKET:
    case OPEN_PARENTHESIS:
      return beginsJson(name, at, end, beginsPart) ? shape.putAny(textEnd(name, at, end)) : 0;
    case QUOTE:
      return beginsPart ? shape.putAny(textEnd(name, at, end)) : 0;
    default:
      return 0;
  }
}

function readBase64(shape: Shape, name: Uint8Array, at: number, end: number): number {
  const last = partEnd(name, at, end);
  if (isBase64(name, shape.part, last)) return shape.replacePart(last);
  let start = at;
  while (start > shape.part && kindOf(name[start - 1]) & ALPHANUMERIC) start--;
  // Padding that is left over after a base64url token.
  if (name[at] === EQUALS && last - at <= 2 && name[last - 1] === EQUALS) {
    return shape.isInFirstPart() ? shape.putAny(last) : shape.replacePart(last);
  }
  const followsPrefix = start > shape.part && name[start - 1] !== SLASH && name[start - 1] !== PLUS;
  if (!followsPrefix || !isBase64(name, start, last)) return 0;
  while (shape.length > shape.partInShape && kindOf(shape.units[shape.length - 1]) & ALPHANUMERIC)
    shape.length--;
  return shape.putAny(last);
}

function readParameters(shape: Shape, name: Uint8Array, at: number, end: number): number {
  const last = valueEnd(name, at, end);
  const isQuery = hasByte(name, shape.part, last, AMPERSAND);
  if (shape.isInFirstPart() && !isQuery)
    return shape.copy(name, at, at + 1, end) < end ? shape.putAny(last) : end;
  const followsParameter = shape.part === shape.parameterEnd + 1;
  shape.parameterEnd = isQuery ? textEnd(name, at, end) : last;
  if (!followsParameter) return shape.replaceSegment(shape.parameterEnd);
  shape.length = --shape.partInShape;
  return shape.putAny(shape.parameterEnd);
}

function readPath(shape: Shape, name: Uint8Array, word: number, at: number, end: number): number {
  if (shape.length === shape.firstPart) return shape.putTextAfter(name, at, end);
  const scheme = at === shape.part ? shape.schemeLength() : 0;
  // A name that is only a URL keeps its scheme, since a lone `*` would read as every key.
  if (scheme > 0 && shape.length - scheme === shape.firstPart && hasAt(name, at, end, "//")) {
    return shape.copy(name, at, at + 1, end) < end ? shape.putTextAfter(name, at + 1, end) : end;
  }
  const before = name[at - 1];
  if (at === shape.part && scheme === 0 && readBase64(shape, name, at, end) > 0)
    return partEnd(name, at, end);
  if (at === shape.part || before === SPACE || before === UNDERSCORE || before === DASH) {
    shape.length -= scheme;
    return shape.putAny(textEnd(name, at, end));
  }
  if (word > shape.part && endsHost(name, word, at)) {
    return shape.isInFirstPart()
      ? shape.putTextAfter(name, at, end)
      : shape.replacePart(textEnd(name, at, end));
  }
  if (shape.isInFirstPart()) return 0;
  const last = partEnd(name, at, end);
  return isPhrase(name, shape.part, last) ? shape.replacePart(last) : 0;
}
