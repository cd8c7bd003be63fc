import { hasCode } from "@/lib/errors";
import { checkDepth, ItemBudget } from "./limits";
import { nameOf, type Place, phpArray, phpObject, placeIn, referTo } from "./php-model";
import { latin1, Reader } from "./reader";
import { type Entry, stringValue, type Value } from "./value";

const START = /^(N;|b:[01];|i:-?\d+;|d:[-+.\dEINFA]+;|[sOCE]:\d+:"|a:\d+:\{)/;
const START_BYTES = 64;
const COUNT = /^\d+$/;
const INTEGER = /^[-+]?\d+$/;
const FLOAT = /^([-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?|-?INF|NAN)$/i;
/** Room for a double written with the largest `serialize_precision` in common use. */
const MAX_NUMBER_BYTES = 400;
const MAX_SESSION_NAME_BYTES = 255;
/** A failed reading costs an exception, which is worth this many ordinary items. */
const FAILED_PAYLOAD_ITEMS = 50;

export function looksLikePhp(data: Uint8Array): boolean {
  return (data[1] === 0x3a || data[1] === 0x3b) && START.test(latin1(data.subarray(0, START_BYTES)));
}

export function looksLikePhpSession(data: Uint8Array): boolean {
  const bar = data.subarray(0, MAX_SESSION_NAME_BYTES + 1).indexOf(0x7c);
  return (
    bar > 0 && looksLikePhp(data.subarray(bar + 1)) && data.subarray(0, bar).every((byte) => byte >= 0x20)
  );
}

export function parsePhp(data: Uint8Array, budget = new ItemBudget()): Value {
  return new PhpParser(new Reader(data), budget, []).whole({ depth: 0 });
}

/** PHP's default session format: `name|value` pairs. The top level takes no reference number. */
export function parsePhpSession(data: Uint8Array): Value {
  const reader = new Reader(data);
  const parser = new PhpParser(reader, new ItemBudget(), []);
  const entries: Entry[] = [];
  while (reader.left > 0) {
    const name = stringValue(reader.until("|"));
    entries.push([name, parser.value(placeIn({ depth: 0 }, name))]);
  }
  return { type: "map", entries };
}

class PhpParser {
  constructor(
    private readonly reader: Reader,
    private readonly budget: ItemBudget,
    /** What `r:N` and `R:N` count, from 1: every value but keys and `R:` itself. */
    private readonly slots: Place[],
  ) {}

  whole(place: Place): Value {
    const value = this.value(place);
    this.reader.end();
    return value;
  }

  value(place: Place): Value {
    checkDepth(place.depth);
    this.budget.spend();
    const tag = this.tag();
    if (tag === "r" || tag === "R") {
      const target = this.slots[Number(this.number(COUNT, ";")) - 1];
      if (!target) throw this.reader.fail("a reference points at nothing");
      if (tag === "r") this.slots.push(target);
      return referTo(target, this.budget);
    }
    this.slots.push(place);
    place.value = this.body(tag, place);
    return place.value;
  }

  private tag(): string {
    const tag = String.fromCharCode(this.reader.byte());
    if (!"NbidsaOCErR".includes(tag)) throw this.reader.unknown("type");
    this.reader.expect(tag === "N" ? ";" : ":");
    return tag;
  }

  private body(tag: string, place: Place): Value {
    switch (tag) {
      case "b":
        return this.number(/^[01]$/, ";") === "1";
      case "i":
        return { type: "int", text: this.number(INTEGER, ";") };
      case "d":
        return { type: "float", text: this.number(FLOAT, ";") };
      case "s":
        return this.quoted(";");
      case "a":
        return phpArray(this.entries(place));
      case "O":
        return phpObject(nameOf(this.quoted(":")), this.entries(place));
      case "C":
        return this.custom(place);
      case "E": {
        const [className = "", name] = nameOf(this.quoted(";")).split(":");
        if (!name) throw this.reader.fail("an enum names no case");
        return { type: "enum", className, name };
      }
      default:
        return null;
    }
  }

  private number(pattern: RegExp, delimiter: string): string {
    const start = this.reader.at;
    const digits = this.reader.until(delimiter);
    const text = digits.length <= MAX_NUMBER_BYTES ? latin1(digits) : "";
    if (!pattern.test(text)) throw this.reader.fail("expected a number", start);
    return text;
  }

  private counted(open: string, close: string): Uint8Array {
    const length = Number(this.number(COUNT, ":"));
    this.reader.expect(open);
    const data = this.reader.bytes(length);
    this.reader.expect(close);
    return data;
  }

  private quoted(delimiter: string): Value {
    return stringValue(this.counted('"', `"${delimiter}`));
  }

  private entries(place: Place): Entry[] {
    const count = this.reader.need(Number(this.number(COUNT, ":")));
    const entries: Entry[] = [];
    this.reader.expect("{");
    while (entries.length < count) {
      const tag = this.tag();
      if (tag !== "i" && tag !== "s") throw this.reader.fail("expected a key", this.reader.at - 2);
      const key = this.body(tag, place);
      entries.push([key, this.value(placeIn(place, key))]);
    }
    this.reader.expect("}");
    return entries;
  }

  private custom(place: Place): Value {
    const className = nameOf(this.quoted(":"));
    const payload = this.counted("{", "}");
    // A class that calls serialize() for its payload uses up reference numbers of the outer value.
    // Without counting them, every later reference would point at the wrong thing.
    if (looksLikePhp(payload)) {
      // Payloads nest, and each level keeps a copy of all the levels inside it.
      this.budget.spend(payload.length >> 5);
      const slotCount = this.slots.length;
      try {
        new PhpParser(new Reader(payload), this.budget, this.slots).whole(placeIn(place, "data"));
      } catch (error) {
        if (!hasCode(error, "invalid")) throw error;
        this.budget.spend(FAILED_PAYLOAD_ITEMS);
        this.slots.length = slotCount;
      }
    }
    return { type: "custom", className, data: stringValue(payload) };
  }
}
