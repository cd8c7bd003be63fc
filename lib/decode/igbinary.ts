import { checkDepth, ItemBudget } from "./limits";
import { nameOf, type Place, phpArray, phpObject, placeIn, referTo } from "./php-model";
import { Reader, startsWith } from "./reader";
import { type Entry, floatValue, intValue, isType, stringValue, type Value } from "./value";

const HEADER = [0, 0, 0, 2];

const NULL = 0x00;
const FALSE = 0x04;
const TRUE = 0x05;
const DOUBLE = 0x0c;
const EMPTY_STRING = 0x0d;
/** Marks the value after it as a PHP reference (`&`). */
const BY_REFERENCE = 0x25;
const ENUM_CASE = 0x27;

// Each of these starts a run of three tags, followed by a number of 1, 2 or 4 bytes.
const ARRAY_REF = 0x01;
const STRING_ID = 0x0e;
const STRING = 0x11;
const ARRAY = 0x14;
const OBJECT = 0x17;
const OBJECT_ID = 0x1a;
const CUSTOM = 0x1d;
const OBJECT_REF = 0x22;

/** Widths by tag. The odd tag after each holds the magnitude of a negative integer. */
const INTEGER_WIDTHS: Record<number, number> = { 6: 1, 8: 2, 10: 4, 32: 8 };

const isIn = (tag: number, run: number) => tag >= run && tag < run + 3;

export function looksLikeIgbinary(data: Uint8Array): boolean {
  return data.length > HEADER.length && startsWith(data, ...HEADER);
}

export function parseIgbinary(data: Uint8Array): Value {
  const reader = new Reader(data);
  reader.skip(HEADER.length);
  const value = new IgbinaryParser(reader).value({ depth: 0 });
  reader.end();
  return value;
}

class IgbinaryParser {
  private readonly budget = new ItemBudget();
  private readonly strings: Value[] = [];
  /** What references count, from 0: arrays, objects, and scalars held by reference. */
  private readonly slots: Place[] = [];

  constructor(private readonly reader: Reader) {}

  value(place: Place): Value {
    checkDepth(place.depth);
    this.budget.spend();
    const first = this.reader.byte();
    const byReference = first === BY_REFERENCE;
    const tag = byReference ? this.reader.byte() : first;

    if (isIn(tag, ARRAY_REF) || isIn(tag, OBJECT_REF)) {
      const target = this.slots[this.number(tag, tag < OBJECT_REF ? ARRAY_REF : OBJECT_REF)];
      if (!target) throw this.reader.fail("a reference points at nothing");
      // Without the mark, a repeated array is only compression: PHP sees an equal copy.
      const isCopy = !byReference && (Array.isArray(target.value) || isType(target.value, "map"));
      return isCopy && target.value ? target.value : referTo(target, this.budget);
    }

    const isObject = isIn(tag, OBJECT) || isIn(tag, OBJECT_ID);
    if (byReference || isObject || isIn(tag, ARRAY)) this.slots.push(place);
    if (isObject) place.value = this.object(tag, place);
    else place.value = isIn(tag, ARRAY) ? phpArray(this.entries(tag, place)) : this.scalar(tag);
    return place.value;
  }

  private number(tag: number, run: number): number {
    return this.reader.uint(1 << (tag - run));
  }

  private scalar(tag: number): Value {
    if (tag === NULL) return null;
    if (tag === FALSE || tag === TRUE) return tag === TRUE;
    return tag === DOUBLE ? floatValue(this.reader.float64()) : this.key(tag);
  }

  private key(tag: number): Value {
    const width = INTEGER_WIDTHS[tag & ~1];
    if (width) return intValue(this.reader.bigUint(width) * (tag & 1 ? -1n : 1n));
    return tag === EMPTY_STRING ? "" : this.string(tag, STRING, STRING_ID);
  }

  /** Strings and class names share one table, and each is spelled out only once. */
  private string(tag: number, spelledRun: number, idRun: number): Value {
    if (isIn(tag, spelledRun)) {
      const value = stringValue(this.reader.bytes(this.number(tag, spelledRun)));
      this.strings.push(value);
      return value;
    }
    if (!isIn(tag, idRun)) throw this.reader.unknown("type");
    const value = this.strings[this.number(tag, idRun)];
    if (value === undefined) throw this.reader.fail("a string id points at nothing");
    return value;
  }

  private entries(tag: number, place: Place): Entry[] {
    const entries: Entry[] = [];
    for (let left = this.reader.need(this.number(tag, ARRAY)); left > 0; left--) {
      const keyTag = this.reader.byte();
      // Stands in for a property that __sleep named but the object lacks.
      if (keyTag === NULL) continue;
      const key = this.key(keyTag);
      entries.push([key, this.value(placeIn(place, key))]);
    }
    return entries;
  }

  private object(classTag: number, place: Place): Value {
    const className = this.name(this.string(classTag, OBJECT, OBJECT_ID));
    const tag = this.reader.byte();
    if (tag === ENUM_CASE) return { type: "enum", className, name: this.name(this.key(this.reader.byte())) };
    if (isIn(tag, CUSTOM)) {
      return { type: "custom", className, data: stringValue(this.reader.bytes(this.number(tag, CUSTOM))) };
    }
    if (!isIn(tag, ARRAY)) throw this.reader.unknown("object type");
    const entries = this.entries(tag, place);
    for (const [key] of entries) this.budget.spendOnName(key);
    return phpObject(className, entries);
  }

  private name(value: Value): string {
    this.budget.spendOnName(value);
    return nameOf(value);
  }
}
