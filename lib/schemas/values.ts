import type { Format } from "@/lib/decode/formats";

/** Decoding holds up Hotset's one thread, so larger values wait to be asked for. */
export const MAX_AUTO_DECODED_BYTES = 256 * 1024;

/** A decoded value as it travels to the page. */
export interface DecodedView {
  /** The layers from the outside in. */
  formats: Format[];
  text: string;
  kind: "json" | "text" | "hex";
  /** Serialized values held in strings inside this one. */
  embedded: { path: string; text: string }[];
  /** Why decoding stopped short. */
  reason?: string;
}
