import type { MonitorCommand } from "@/server/redis/resp/monitor-command";

/** "empty" stands for no result, such as null or []. A "flag" only marks that the key is there. */
export const VALUE_KINDS = ["empty", "flag", "number", "payload"] as const;
export type ValueKind = (typeof VALUE_KINDS)[number];

/** A null in the largest known envelope, which is Rails's, is shorter than this. */
const MAX_TRIVIAL_BYTES = 200;
const FINGERPRINT_BYTES = 256;
/** A longer run of digits is taken for a time, which many libraries store beside the value. */
const MAX_NUMBER_DIGITS = 9;

// Control characters stand as "¤" by then, so that the patterns can be read.
const ENVELOPES = [
  /^\{"(?:value|data|val|v)":(.*?)(?:,"(?:expires|logicalExpiration|expiresAt)".*)?\}$/s,
  /^\{()"expires":\d+\}$/,
  // Python's pickle, also behind Flask-Caching's "!". Then Ruby's Marshal, bare and in Rails's entries.
  /^!?\x80¤(?:\x95.{8})?([N\x88\x89\]})])\x94?\.$/s,
  /ActiveSupport::Cache::Entry.{0,4}@value([0TF])/s,
  /^(?:¤.{0,16})?¤¤(?:\[¤)?([0TF])(?:f.*)?$/s,
];
const EMPTY =
  /^(?:[N0F\x89\]})\xc0]|N;|b:0;|a:0:\{\}|s:0:"";|¤{5}|\[\]|\{\}|["'_<]*(?:null|nil|none|undefined|false|empty|missing|not[ _-]?found|)["'_>]*)$/i;
/** Such as {"user":null} or {"found":false,"items":[]}. */
const EMPTY_OBJECT = /^\{(?:\s?"[\w-]+":\s?(?:null|false|0|""|\[\]|\{\}),?)+\}$/;
const FLAG = /^(?:[1T\x88]|[bi]:1;|"?(?:true|yes|ok|done|seen|1)"?|1\d{9}(?:\d{3}|\.\d+)?)$/i;
const NUMBER = /^(?:-?[\d.]+|[id]:-?[\d.]+;)$/;

export function kindOfValue(command: MonitorCommand, at: number): ValueKind {
  if (command.size(at) > MAX_TRIVIAL_BYTES) return "payload";
  const text = command.text(at).replace(/[^ -\xff]/g, "¤");
  const value =
    ENVELOPES.reduce<string | undefined>((found, form) => found ?? form.exec(text)?.[1], undefined) ?? text;
  return EMPTY.test(value) || EMPTY_OBJECT.test(value)
    ? "empty"
    : FLAG.test(value)
      ? "flag"
      : NUMBER.test(value)
        ? "number"
        : "payload";
}

export interface ValueLibrary {
  name: string;
  role?: "session";
}

const LIBRARIES: [library: ValueLibrary, form: RegExp][] = [
  [{ name: "Laravel", role: "session" }, /^(?:s:\d+:")?a:\d+:\{s:6:"_token"/],
  [{ name: "express-session", role: "session" }, /^\{"cookie":\{/],
  [{ name: "BentoCache" }, /^\{"value":.*"logicalExpiration":/s],
  [{ name: "Keyv" }, /^\{"value":.*"expires":/s],
  [{ name: "Rails" }, /ActiveSupport::Cache::Entry/],
  [{ name: "Laravel" }, /^O:\d+:"Illuminate\\/],
];

/** The library that wraps its values in this way. */
export function libraryOfValue(command: MonitorCommand, at: number): ValueLibrary | undefined {
  const [start, end] = [command.start(at), command.end(at)];
  const middle = Math.min(end, start + 64);
  const ends =
    command.data.toString("latin1", start, middle) +
    command.data.toString("latin1", Math.max(middle, end - 128), end);
  return LIBRARIES.find(([, form]) => form.test(ends))?.[0];
}

/** Equal for values that differ only in a timestamp, and never 0. It reads the start of each word. */
export function fingerprint(command: MonitorCommand, from: number, to: number): number {
  const { data } = command;
  let hash = 1;
  for (let word = from; word < to; word++) {
    const start = command.start(word);
    const end = Math.min(command.end(word), start + FINGERPRINT_BYTES);
    let [digits, beforeDigits] = [0, hash];
    for (let at = start; at < end; at++) {
      const byte = data[at] ?? 0;
      const isDigit = (byte >= 0x30 && byte <= 0x39) || (byte === 0x2e && digits > 0);
      if (isDigit && digits++ === 0) beforeDigits = hash;
      if (!isDigit) digits = 0;
      hash = digits > MAX_NUMBER_DIGITS ? beforeDigits : Math.imul(hash ^ byte, 0x01000193);
    }
    // A timestamp's length can vary by a digit or two.
    hash = Math.imul(hash ^ (end < command.end(word) ? command.size(word) : 0), 0x01000193);
  }
  return hash >> 1 || 1;
}
