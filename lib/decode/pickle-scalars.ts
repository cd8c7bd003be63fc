import { MAX_INTEGER_BYTES, overLimit } from "./limits";
import { latin1, type Reader } from "./reader";
import { floatValue, intValue, stringValue, type Value } from "./value";

const ESCAPES: Record<string, string> = { n: "\n", r: "\r", t: "\t" };
const SPECIAL_FLOATS: Record<string, string> = { inf: "INF", "-inf": "-INF", nan: "NAN" };

export const line = (reader: Reader) => latin1(reader.until("\n"));
const counted = (reader: Reader, width: number) => reader.bytes(reader.uint(width, "little"));
const bytes = (data: Uint8Array): Value => ({ type: "bytes", data });

/** Little-endian two's complement, of any length. */
function long(data: Uint8Array): Value {
  if (data.length > MAX_INTEGER_BYTES)
    throw overLimit(`it holds an integer of over ${MAX_INTEGER_BYTES} bytes`);
  const hex = data.reduce((digits, byte) => byte.toString(16).padStart(2, "0") + digits, "");
  return intValue(BigInt.asIntN(data.length * 8, BigInt(`0x0${hex}`)));
}

function decimal(reader: Reader): Value {
  const text = line(reader).replace(/L$/, "");
  if (text === "00" || text === "01") return text === "01";
  if (!/^-?\d+$/.test(text)) throw reader.fail("expected an integer");
  return { type: "int", text };
}

function decimalFloat(reader: Reader): Value {
  const text = line(reader);
  if (!/^(-?\d+(\.\d*)?(e[-+]?\d+)?|-?inf|nan)$/.test(text)) throw reader.fail("expected a number");
  return { type: "float", text: SPECIAL_FLOATS[text] ?? text };
}

/** A Python 2 string, as `repr` writes it. */
function quoted(reader: Reader): Value {
  const body = /^(['"])(.*)\1$/s.exec(line(reader))?.[2];
  if (body === undefined) throw reader.fail("expected a quoted string");
  const text = body.replace(/\\(?:x([\da-f]{2})|(.))/gis, (_, hex: string | undefined, other: string) =>
    hex ? String.fromCharCode(Number.parseInt(hex, 16)) : (ESCAPES[other] ?? other),
  );
  return stringValue(Uint8Array.from(text, (character) => character.charCodeAt(0)));
}

function escapedUnicode(reader: Reader): Value {
  return line(reader).replace(/\\u[\da-fA-F]{4}|\\U00(?:0[\da-fA-F]|10)[\da-fA-F]{4}/g, (match) =>
    String.fromCodePoint(Number.parseInt(match.slice(2), 16)),
  );
}

/** The opcodes that push one constant, under their names in Python's pickletools. */
export const SCALARS: Record<string, (reader: Reader) => Value> = {
  /* NONE */ N: () => null,
  /* NEWTRUE */ "\x88": () => true,
  /* NEWFALSE */ "\x89": () => false,
  /* INT */ I: decimal,
  /* LONG */ L: decimal,
  /* BININT */ J: (reader) => intValue(reader.uint(4, "little") | 0),
  /* BININT1 */ K: (reader) => intValue(reader.byte()),
  /* BININT2 */ M: (reader) => intValue(reader.uint(2, "little")),
  /* LONG1 */ "\x8a": (reader) => long(counted(reader, 1)),
  /* LONG4 */ "\x8b": (reader) => long(counted(reader, 4)),
  /* FLOAT */ F: decimalFloat,
  /* BINFLOAT */ G: (reader) => floatValue(reader.float64()),
  /* STRING */ S: quoted,
  /* SHORT_BINSTRING */ U: (reader) => stringValue(counted(reader, 1)),
  /* BINSTRING */ T: (reader) => stringValue(counted(reader, 4)),
  /* UNICODE */ V: escapedUnicode,
  /* SHORT_BINUNICODE */ "\x8c": (reader) => stringValue(counted(reader, 1)),
  /* BINUNICODE */ X: (reader) => stringValue(counted(reader, 4)),
  /* BINUNICODE8 */ "\x8d": (reader) => stringValue(counted(reader, 8)),
  /* SHORT_BINBYTES */ C: (reader) => bytes(counted(reader, 1)),
  /* BINBYTES */ B: (reader) => bytes(counted(reader, 4)),
  /* BINBYTES8 */ "\x8e": (reader) => bytes(counted(reader, 8)),
  /* BYTEARRAY8 */ "\x96": (reader) => bytes(counted(reader, 8)),
  /* GLOBAL */ c: (reader) => ({ type: "global", name: `${line(reader)}.${line(reader)}` }),
};
