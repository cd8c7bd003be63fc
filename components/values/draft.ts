import { client } from "@/components/api";
import { type Bytes, fromBytes, toBytes } from "@/lib/bytes";
import { hexText, parseHex } from "@/lib/decode/hex";
import { TextError } from "@/lib/decode/position";
import type { DecodedView } from "@/lib/schemas/values";

/** A value being typed, and how to read it back into bytes. */
export type Draft =
  | { mode: "text" | "hex"; text: string }
  | { mode: "decoded"; text: string; decoded: DecodedView; original: Bytes };

export const EMPTY_DRAFT: Draft = { mode: "text", text: "" };

/** As text where that loses nothing, else as hex. */
export function draftOf(bytes: Bytes, mode: "text" | "hex" = "text"): Draft {
  return mode === "text" && typeof bytes === "string"
    ? { mode, text: bytes }
    : { mode: "hex", text: hexText(fromBytes(bytes)) };
}

export async function bytesOf(draft: Draft): Promise<Bytes> {
  const { text } = draft;
  if (draft.mode === "decoded") {
    const { decoded, original } = draft;
    return (await client.values.encode.query({ formats: decoded.formats, text, original })).value;
  }
  if (draft.mode === "hex") return toBytes(parseHex(text));
  const surrogate = text.search(/\p{Cs}/u);
  if (surrogate >= 0) throw new TextError("Half of a character is missing", text, surrogate);
  return text;
}
