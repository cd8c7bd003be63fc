import { ANY, DASH, JOINER, kindOf, SEPARATOR, UNDERSCORE } from "./characters";
import { textEnd } from "./free-text";

/** What lies beyond this becomes one `*`. */
export const MAX_SHAPE_LENGTH = 200;
const OPEN_BRACE = 0x7b;

/** A name with each id replaced by ANY. What is left of it is always valid UTF-8. */
export class Shape {
  readonly units = new Uint16Array(MAX_SHAPE_LENGTH + 2);
  length = 0;
  /** Where the current part began, in the name and in the shape. Parts end at `:` and `|`. */
  part = 0;
  partInShape = 0;
  /** Where the first part begins in the shape. It names the family, so less of it is given up. */
  firstPart = 0;
  parameterEnd = 0;

  isInFirstPart(): boolean {
    return this.partInShape === this.firstPart;
  }

  /** The length of the `http:` or `https:` with which the shape ends so far, or 0. */
  schemeLength(): number {
    return this.endsWith("https:") ? 6 : this.endsWith("http:") ? 5 : 0;
  }

  private endsWith(text: string): boolean {
    const start = this.length - text.length;
    for (let at = 0; at < text.length; at++) if (this.units[start + at] !== text.charCodeAt(at)) return false;
    return true;
  }

  // Each of the methods below gives the place in the name at which to go on.

  copy(name: Uint8Array, from: number, to: number, end: number): number {
    const { units } = this;
    let { length } = this;
    if (length + to - from > MAX_SHAPE_LENGTH) return this.putAny(end);
    for (let at = from; at < to; at++) units[length++] = name[at] ?? 0;
    this.length = length;
    return to;
  }

  /** Ids joined to each other are one id, which covers dates, decimals and IPv4 addresses. */
  putAny(next: number): number {
    const { units, length } = this;
    if (length > 1 && units[length - 2] === ANY && kindOf(units[length - 1]) & JOINER) this.length--;
    else if (length === 0 || units[length - 1] !== ANY) units[this.length++] = ANY;
    return next;
  }

  putTextAfter(name: Uint8Array, mark: number, end: number): number {
    this.copy(name, mark, mark + 1, end);
    return this.putAny(textEnd(name, mark, end));
  }

  replacePart(next: number): number {
    this.length = this.partInShape;
    return this.putAny(next);
  }

  /** In the first part, what precedes a `-` or `_` is taken for a prefix and kept. */
  replaceSegment(next: number): number {
    for (; this.length > this.partInShape; this.length--) {
      const unit = this.units[this.length - 1];
      if (kindOf(unit) & SEPARATOR || unit === OPEN_BRACE) break;
      if (this.isInFirstPart() && (unit === DASH || unit === UNDERSCORE)) break;
    }
    return this.putAny(next);
  }
}
