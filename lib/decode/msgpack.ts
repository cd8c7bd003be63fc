import { checkDepth, ItemBudget } from "./limits";
import { phpObject } from "./php-model";
import { Reader } from "./reader";
import { type Entry, floatValue, intValue, isType, stringValue, textOf, type Value } from "./value";

/*
 * MessagePack has no header, and nearly any byte starts a valid value, so parsing proves little.
 * The parser therefore adds up evidence: roughly, how many bits of luck random data would need to
 * produce each item. Text and booleans count for much; an arbitrary small integer, which is what
 * most random bytes are, counts against. Longer input has more ways to parse by chance, and must
 * show more.
 */
const EVIDENCE = {
  constant: 6,
  smallInteger: 3,
  otherByteInteger: -0.5,
  wideInteger: 4,
  everydayFloat: 9,
  container: 1,
  string: 3,
  stringKey: 3.5,
  letter: 1.4,
  controlCharacter: -1.5,
  opaque: -5,
  oddKey: -8,
  longBinary: 12,
  timestamp: 12,
};
const neededEvidence = (length: number) => Math.min(7 + length / 3, 20);

const TIMESTAMP = -1;
/** The furthest that a JavaScript date reaches. */
const MAX_DATE_SECONDS = 8_640_000_000_000n;

/** A lone number or constant is too short to tell from other binary data. */
export function couldBeMsgpack(data: Uint8Array): boolean {
  const tag = data[0] ?? 0;
  return (tag > 0x80 && tag <= 0xbf) || (tag >= 0xd9 && tag <= 0xdf);
}

export function parseMsgpack(data: Uint8Array): { value: Value; convincing: boolean } {
  const reader = new Reader(data);
  const parser = new MsgpackParser(reader);
  const value = parser.value(0);
  reader.end();
  return { value, convincing: parser.evidence >= neededEvidence(data.length) };
}

class MsgpackParser {
  evidence = 0;
  private readonly budget = new ItemBudget();

  constructor(private readonly reader: Reader) {}

  value(depth: number): Value {
    checkDepth(depth);
    this.budget.spend();
    const { reader } = this;
    const tag = reader.byte();
    if (tag < 0x20) return this.weigh(EVIDENCE.smallInteger, intValue(tag));
    if (tag < 0x80 || tag >= 0xe0) return this.weigh(EVIDENCE.otherByteInteger, intValue((tag << 24) >> 24));
    if (tag < 0x90) return this.map(tag - 0x80, depth);
    if (tag < 0xa0) return this.array(tag - 0x90, depth);
    if (tag < 0xc0) return this.string(tag - 0xa0);
    if (tag === 0xc1) throw reader.unknown("type");
    if (tag < 0xc4) return this.weigh(EVIDENCE.constant, tag === 0xc0 ? null : tag === 0xc3);
    if (tag < 0xc7) return this.binary(reader.uint(1 << (tag - 0xc4)));
    if (tag < 0xca) return this.extension(reader.uint(1 << (tag - 0xc7)));
    if (tag < 0xcc) return this.float(tag === 0xca ? reader.float32() : reader.float64());
    if (tag < 0xd4) {
      const width = 1 << (tag & 3);
      const bits = reader.bigUint(width);
      return this.weigh(EVIDENCE.wideInteger, intValue(tag < 0xd0 ? bits : BigInt.asIntN(width * 8, bits)));
    }
    if (tag < 0xd9) return this.extension(1 << (tag - 0xd4));
    if (tag < 0xdc) return this.string(reader.uint(1 << (tag - 0xd9)));
    const count = reader.uint(2 << (tag & 1));
    // A wide count that matches the data is itself strong evidence.
    if (count > 15) this.evidence += neededEvidence(count) + count;
    return tag < 0xde ? this.array(count, depth) : this.map(count, depth);
  }

  private weigh(evidence: number, value: Value): Value {
    this.evidence += evidence;
    return value;
  }

  private float(value: number): Value {
    const isEveryday = value === 0 || (Math.abs(value) > 1e-6 && Math.abs(value) < 1e13);
    return this.weigh(isEveryday ? EVIDENCE.everydayFloat : 0, floatValue(value));
  }

  private binary(length: number): Value {
    return this.weigh(length > 15 ? EVIDENCE.longBinary : 0, {
      type: "bytes",
      data: this.reader.bytes(length),
    });
  }

  private string(length: number): Value {
    const data = this.reader.bytes(length);
    const value = stringValue(data);
    if (typeof value !== "string") return this.weigh(EVIDENCE.opaque, value);
    for (const byte of data) this.evidence += byte < 0x20 ? EVIDENCE.controlCharacter : EVIDENCE.letter;
    return this.weigh(EVIDENCE.string, value);
  }

  private array(count: number, depth: number): Value {
    const items: Value[] = [];
    for (let left = this.reader.need(count); left > 0; left--) items.push(this.value(depth + 1));
    return this.weigh(EVIDENCE.container, items);
  }

  private map(count: number, depth: number): Value {
    const entries: Entry[] = [];
    for (let left = this.reader.need(count); left > 0; left--) {
      const key = this.value(depth + 1);
      if (typeof key === "string") this.evidence += EVIDENCE.stringKey;
      else if (!isType(key, "int")) this.evidence += EVIDENCE.oddKey;
      entries.push([key, this.value(depth + 1)]);
    }
    // PHP's extension writes an object as a map whose first key is nil and holds the class name.
    const [key, className] = entries[0] ?? [];
    const props = entries.slice(1);
    const isObject =
      key === null && typeof className === "string" && props.every(([name]) => textOf(name) !== undefined);
    return this.weigh(EVIDENCE.container, isObject ? phpObject(className, props) : { type: "map", entries });
  }

  private extension(length: number): Value {
    const code = (this.reader.byte() << 24) >> 24;
    const data = this.reader.bytes(length);
    const text = code === TIMESTAMP ? timestampText(new Reader(data)) : undefined;
    if (text) return this.weigh(EVIDENCE.timestamp, { type: "timestamp", text });
    return { type: "extension", code, data };
  }
}

function timestampText(reader: Reader): string | undefined {
  let nanoseconds = 0n;
  let seconds: bigint;
  if (reader.left === 4) seconds = reader.bigUint(4);
  else if (reader.left === 8) {
    const bits = reader.bigUint(8);
    [nanoseconds, seconds] = [bits >> 34n, BigInt.asUintN(34, bits)];
  } else if (reader.left === 12)
    [nanoseconds, seconds] = [reader.bigUint(4), BigInt.asIntN(64, reader.bigUint(8))];
  else return undefined;

  if (nanoseconds > 999_999_999n || seconds > MAX_DATE_SECONDS || seconds < -MAX_DATE_SECONDS)
    return undefined;
  const fraction = nanoseconds > 0n ? `.${String(nanoseconds).padStart(9, "0")}` : "";
  return new Date(Number(seconds) * 1000).toISOString().replace(".000", fraction);
}
