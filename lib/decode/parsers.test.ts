import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { hasCode } from "@/lib/errors";
import { msgpackValues, mutated, phpValues, pythonValues, SEEDED } from "./fixtures/arbitraries";
import * as write from "./fixtures/encoders";
import { parseIgbinary } from "./igbinary";
import { validateJson } from "./json";
import { MAX_DECODED_BYTES } from "./limits";
import { inflateLz4Block, inflateLz4Frames } from "./lz4";
import { inflateLzf } from "./lzf";
import { parseMsgpack } from "./msgpack";
import { parsePhp, parsePhpSession } from "./php";
import { parsePickle } from "./pickle";
import { renderValue } from "./render";
import { entriesOf, intValue, type Value, valueAt } from "./value";

const { join } = write;

/** Undefined where the parser refuses; any error but its own fails the test. */
function attempt<T>(parse: () => T): T | undefined {
  try {
    return parse();
  } catch (error) {
    if (!hasCode(error, "invalid", "limit")) throw error;
    return undefined;
  }
}

function describeCodec<T>(
  name: string,
  values: fc.Arbitrary<T>,
  encode: (value: T) => Uint8Array,
  parse: (data: Uint8Array) => T,
  checkSurvivor: (value: T) => void,
) {
  describe(name, () => {
    it("reads back what was written", () => {
      fc.assert(
        fc.property(values, (value) => void expect(parse(encode(value))).toEqual(value)),
        SEEDED,
      );
    });

    it("never takes a part for the whole", () => {
      const property = fc.property(values, fc.nat(), (value, cut) => {
        const data = encode(value);
        expect(attempt(() => parse(data.subarray(0, cut % data.length)))).not.toEqual(value);
      });
      fc.assert(property, SEEDED);
    });

    it("refuses damaged input with its own error, or gives something usable", () => {
      const property = fc.property(mutated(values.map(encode)), (data) => {
        const value = attempt(() => parse(data));
        if (value !== undefined) checkSurvivor(value);
      });
      fc.assert(property, { ...SEEDED, numRuns: 500 });
    });
  });
}

const rendersAsJson = (value: Value) => expect(validateJson(renderValue(value))).toBeNull();
const sessions = fc.array(fc.tuple(fc.stringMatching(/^\w{1,9}$/), phpValues), {
  minLength: 1,
  maxLength: 3,
});

describeCodec("PHP serialize", phpValues, write.encodePhp, parsePhp, rendersAsJson);
describeCodec("igbinary", phpValues, write.encodeIgbinary, parseIgbinary, rendersAsJson);
describeCodec(
  "MessagePack",
  msgpackValues,
  write.encodeMsgpack,
  (data) => parseMsgpack(data).value,
  rendersAsJson,
);
describeCodec("pickle", pythonValues, write.encodePickle, parsePickle, rendersAsJson);
describeCodec<Value>(
  "PHP session",
  sessions.map((entries) => ({ type: "map", entries })),
  (session) => join(...entriesOf(session).flatMap(([name, value]) => [`${name}|`, write.encodePhp(value)])),
  parsePhpSession,
  rendersAsJson,
);

const repetitive = fc
  .array(fc.tuple(fc.uint8Array({ minLength: 1, maxLength: 40, size: "max" }), fc.nat(12)), {
    minLength: 1,
    maxLength: 5,
  })
  .map((runs) => join(...runs.flatMap(([run, repeats]) => Array(repeats + 1).fill(run))));

for (const [name, encode, inflate] of [
  ["LZF", write.encodeLzf, inflateLzf],
  ["LZ4 block", write.encodeLz4Block, inflateLz4Block],
  ["LZ4 frame", write.encodeLz4Frame, inflateLz4Frames],
] as const) {
  const fits = (data: Uint8Array) => expect(data.length).toBeLessThanOrEqual(MAX_DECODED_BYTES);
  describeCodec(name, repetitive, encode, (data) => inflate(data, MAX_DECODED_BYTES), fits);
}

describe("references", () => {
  it("number a session's values across its names", () => {
    const session = parsePhpSession(join('a|i:1;b|O:1:"A":0:{}c|r:2;'));
    expect(valueAt(session, "c")).toEqual({ type: "ref", path: ["b"] });
  });

  it("count the values inside a payload that a class serialized itself", () => {
    const value = parsePhp(join('a:3:{i:0;C:1:"A":14:{a:1:{i:0;i:7;}}i:1;O:1:"B":0:{}i:2;r:5;}'));
    expect(valueAt(value, 2)).toEqual({ type: "ref", path: [intValue(1)] });
  });

  it("name a protected property as it is shown", () => {
    const value = parsePhp(join('O:1:"A":2:{s:4:"\0*\0x";O:1:"B":0:{}s:1:"y";r:2;}'));
    expect(valueAt(value, "y")).toEqual({ type: "ref", path: ["x"] });
  });

  it("are refused where they point at nothing", () => {
    expect(() => parsePhp(join("a:1:{i:0;r:2;}"))).toThrow("points at nothing");
    expect(() => parseIgbinary(join(0, 0, 0, 2, 0x22, 0))).toThrow("points at nothing");
    expect(() => parsePickle(join(0x80, 2, "h", 1, "."))).toThrow("points at nothing");
  });

  it("that igbinary uses only to save space are written out", () => {
    const value = parseIgbinary(join(0, 0, 0, 2, 0x14, 2, 6, 0, 0x14, 1, 6, 0, 5, 6, 1, 0x01, 1));
    expect(value).toEqual([[true], [true]]);
  });
});

it("describes a pickled call instead of making it", () => {
  const value = parsePickle(join("cbuiltins\nprint\n(S'caf\\xc3\\xa9\\n'\ntR."));
  expect(value).toEqual({ type: "call", name: "builtins.print", args: ["café\n"] });
});

it.each([
  [join(0xd6, 0xff, write.bigEndian(1_709_296_245, 4)), "2024-03-01T12:30:45Z"],
  [join(0xd7, 0xff, write.bigEndian((5n << 34n) | 1_709_296_245n, 8)), "2024-03-01T12:30:45.000000005Z"],
  [join(0xc7, 12, 0xff, write.bigEndian(0, 4), write.bigEndian(-1, 8)), "1969-12-31T23:59:59Z"],
])("reads a MessagePack timestamp to the nanosecond (%#)", (data, text) => {
  expect(parseMsgpack(data).value).toEqual({ type: "timestamp", text });
});
