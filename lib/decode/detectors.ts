import type { Format } from "./formats";
import { looksLikeIgbinary, parseIgbinary } from "./igbinary";
import { parseJson, prettyJson } from "./json";
import {
  couldBeLz4Block,
  inflateLz4Block,
  inflateLz4Frames,
  inflatePhpredisLz4,
  looksLikeLz4Frame,
  looksLikePhpredisLz4,
} from "./lz4";
import { couldBeLzf, inflateLzf } from "./lzf";
import { couldBeMsgpack, parseMsgpack } from "./msgpack";
import { looksLikePhp, looksLikePhpSession, parsePhp, parsePhpSession } from "./php";
import { couldBeOldPickle, hasPickleHeader, parsePickle } from "./pickle";
import { startsWith } from "./reader";
import type { Value } from "./value";

/** Throws a `limit` error rather than produce more than `maxBytes`, and any other error on bad data. */
export type Inflate = (data: Uint8Array, maxBytes: number) => Uint8Array;

/** The decompressors that need Node. */
export type Inflaters = Record<"gzip" | "zlib" | "deflate" | "zstd", Inflate>;

export type Detector = {
  format: Format;
  /** `text` is null where the bytes are not readable text. */
  matches(data: Uint8Array, text: string | null): boolean;
  /** Whether the start is so telling that a failure means damage, and is worth reporting. */
  signed?(data: Uint8Array, text: string | null): boolean;
} & (
  | {
      inflate: Inflate;
      /** Random bytes can pass for this format, so only recognisable content confirms it. */
      unchecked?: true;
    }
  | { parse(data: Uint8Array, text: string | null): { value: Value; text?: string } | undefined }
);

const always = () => true;

function hasZlibHeader(data: Uint8Array): boolean {
  const header = ((data[0] ?? 0) << 8) | (data[1] ?? 0);
  return (header & 0x8f20) === 0x0800 && header % 31 === 0;
}

/** In the order they are tried: formats with a signature first, guesses last. */
export function createDetectors(inflaters: Inflaters): Detector[] {
  return [
    {
      format: "json",
      // A lone number or word is valid JSON too, but nobody would call it that.
      matches: (_, text) => text !== null && /^\s*[[{]/.test(text),
      signed: (_, text) => /^\s*(\{\s*"|\[\s*[{"])/.test(text ?? ""),
      parse: (_, text) => ({ value: parseJson(text ?? ""), text: prettyJson(text ?? "") }),
    },
    { format: "php", matches: looksLikePhp, signed: always, parse: (data) => ({ value: parsePhp(data) }) },
    {
      format: "igbinary",
      matches: looksLikeIgbinary,
      signed: always,
      parse: (data) => ({ value: parseIgbinary(data) }),
    },
    {
      format: "pickle",
      matches: (data) => hasPickleHeader(data) || couldBeOldPickle(data),
      signed: hasPickleHeader,
      parse: (data) => ({ value: parsePickle(data) }),
    },
    {
      format: "gzip",
      matches: (data) => startsWith(data, 0x1f, 0x8b, 0x08),
      signed: always,
      inflate: inflaters.gzip,
    },
    {
      format: "zstd",
      matches: (data) => startsWith(data, 0x28, 0xb5, 0x2f, 0xfd),
      signed: always,
      inflate: inflaters.zstd,
    },
    { format: "lz4", matches: looksLikeLz4Frame, signed: always, inflate: inflateLz4Frames },
    {
      format: "zlib",
      matches: (data, text) => text === null && hasZlibHeader(data),
      signed: (data) => data[0] === 0x78,
      inflate: inflaters.zlib,
    },
    { format: "phpredis-lz4", matches: looksLikePhpredisLz4, inflate: inflatePhpredisLz4 },
    { format: "lz4-block", matches: couldBeLz4Block, inflate: inflateLz4Block, unchecked: true },
    { format: "lzf", matches: couldBeLzf, inflate: inflateLzf, unchecked: true },
    {
      format: "session-php",
      matches: looksLikePhpSession,
      signed: (_, text) => text !== null,
      parse: (data) => ({ value: parsePhpSession(data) }),
    },
    {
      format: "msgpack",
      matches: (data, text) => text === null && couldBeMsgpack(data),
      parse(data) {
        const { value, convincing } = parseMsgpack(data);
        return convincing ? { value } : undefined;
      },
    },
    {
      format: "deflate",
      // The first block's type is never 3.
      matches: (data, text) => text === null && data.length > 3 && ((data[0] ?? 0) & 6) !== 6,
      inflate: inflaters.deflate,
      unchecked: true,
    },
  ];
}
