import { fromBytes, utf8OrNull } from "@/lib/bytes";
import { hasCode, toProblem } from "@/lib/errors";
import type { Detector } from "./detectors";
import { type Embedded, findEmbedded } from "./embedded";
import { FORMAT_LABELS, type Format } from "./formats";
import { hexDump } from "./hex";
import { MAX_DECODED_BYTES, MAX_DUMPED_BYTES, MAX_LAYERS, overLimit } from "./limits";
import { renderValue } from "./render";
import { isType, type Value } from "./value";

export interface Decoded {
  /** The layers from the outside in. The last is a structured format, `text` or `binary`. */
  formats: Format[];
  text: string;
  kind: "json" | "text" | "hex";
  /** For code to read, with `valueAt` and `textOf`. It holds byte arrays, so it is not for the wire. */
  value: Value;
  /** The innermost layer's bytes, exactly as stored. */
  payload: Uint8Array;
  embedded: Embedded[];
  /** Why decoding stopped short: damaged data, or a limit. */
  reason?: string;
}

/** Fewer bytes than this can inflate to a few letters by chance. */
const MIN_UNCHECKED_TEXT_BYTES = 12;

/** UTF-8 without control characters, other than whitespace and the escape that starts a colour code. */
function readableText(data: Uint8Array): string | null {
  for (const byte of data) if (byte < 0x09 || (byte > 0x0d && byte < 0x20 && byte !== 0x1b)) return null;
  return utf8OrNull(data);
}

function plain(payload: Uint8Array, text: string | null, reason?: string): Decoded {
  const rest = { payload, embedded: [], ...(reason === undefined ? {} : { reason }) };
  if (text !== null) return { formats: ["text"], text, kind: "text", value: text, ...rest };
  const dump = hexDump(payload, MAX_DUMPED_BYTES);
  return { formats: ["binary"], text: dump, kind: "hex", value: { type: "bytes", data: payload }, ...rest };
}

const isPlain = ({ formats }: Decoded) => formats[0] === "text" || formats[0] === "binary";

interface Progress {
  detectors: Detector[];
  layersLeft: number;
  inflatedBytesLeft: number;
}

/** Peels off one recognised layer after another. Never throws. */
export function decodeLayers(data: Uint8Array, detectors: Detector[]): Decoded {
  if (data.length > MAX_DECODED_BYTES) {
    return plain(data, null, `Not decoded: it is larger than ${MAX_DECODED_BYTES / 2 ** 20} MiB.`);
  }
  return peel(data, { detectors, layersLeft: MAX_LAYERS, inflatedBytesLeft: MAX_DECODED_BYTES }).decoded;
}

interface Peeled {
  decoded: Decoded;
  overLimit?: boolean;
}

function peel(data: Uint8Array, progress: Progress): Peeled {
  const text = readableText(data);
  let reason: string | undefined;
  for (const detector of progress.detectors) {
    if (!detector.matches(data, text)) continue;
    const label = FORMAT_LABELS[detector.format];
    try {
      if (progress.layersLeft === 0) {
        if (detector.signed?.(data, text)) throw overLimit(`it lies under ${MAX_LAYERS} other layers`);
        continue;
      }
      const decoded = open(detector, data, text, { ...progress, layersLeft: progress.layersLeft - 1 });
      if (decoded) return { decoded };
    } catch (error) {
      const { message } = toProblem(error);
      if (hasCode(error, "limit")) {
        return { decoded: plain(data, null, `Not decoded as ${label}: ${message}.`), overLimit: true };
      }
      if (detector.signed?.(data, text)) reason ??= `Starts like ${label} but is not valid: ${message}.`;
    }
  }
  return { decoded: plain(data, text, reason) };
}

function open(
  detector: Detector,
  data: Uint8Array,
  text: string | null,
  progress: Progress,
): Decoded | undefined {
  const around = (inner: Decoded) => ({ ...inner, formats: [detector.format, ...inner.formats] });

  if ("inflate" in detector) {
    const inflated = detector.inflate(data, progress.inflatedBytesLeft);
    const inner = peel(inflated, {
      ...progress,
      inflatedBytesLeft: progress.inflatedBytesLeft - inflated.length,
    });
    if (!detector.unchecked || !isPlain(inner.decoded) || inner.overLimit) return around(inner.decoded);
    // Text after a length byte is valid LZF as well, but does not get any longer by inflating.
    const couldBePrefixed = detector.format === "lzf" && inflated.length <= data.length;
    const isText =
      inner.decoded.kind === "text" && inflated.length > 0 && data.length >= MIN_UNCHECKED_TEXT_BYTES;
    return isText && text === null && !couldBePrefixed ? around(inner.decoded) : undefined;
  }

  const parsed = detector.parse(data, text);
  if (!parsed) return undefined;
  const { value } = parsed;
  // A cache serializes whatever it is given, and that is often a string that was already encoded.
  if (typeof value === "string" || isType(value, "bytes")) {
    const inner = peel(typeof value === "string" ? fromBytes(value) : value.data, progress);
    if (!isPlain(inner.decoded) || inner.overLimit) return around(inner.decoded);
  }
  // Rendering comes first: it bounds the size of a value with shared parts, which the search walks.
  const rendered = parsed.text ?? renderValue(value);
  const embedded = typeof value === "string" ? [] : findEmbedded(value);
  return { formats: [detector.format], text: rendered, kind: "json", value, payload: data, embedded };
}
