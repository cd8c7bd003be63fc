import type { Unavailable } from "@/lib/capabilities";
import { formatSize } from "@/lib/format";
import { isCollection, JSON_TYPE } from "@/lib/schemas/key-detail";

/** DUMP compresses as it goes, and holds Redis for some milliseconds for each megabyte. */
export const MAX_UNDONE_KEY_BYTES = 2 * 1024 * 1024;
/** For a copy to another slot or node, which passes through Hotset's memory. */
export const MAX_CARRIED_KEY_BYTES = 32 * 1024 * 1024;
/** Without MEMORY USAGE, each item is taken to be this large. */
const ASSUMED_ITEM_BYTES = 256;

export interface Shape {
  type: string;
  length: number | null;
  bytes: number | null;
}

export const whyNoDump = (unavailable: Unavailable) => unavailable.DUMP ?? unavailable.RESTORE;

/** Why Hotset cannot take an exact copy of such a key, or null where it can. */
export function whyNoSnapshot(
  { type, length, bytes }: Shape,
  unavailable: Unavailable,
  maxBytes: number,
): string | null {
  const size = bytes ?? (length ?? 0) * (type === "string" ? 1 : ASSUMED_ITEM_BYTES);
  if (size > maxBytes) return `It takes about ${formatSize(size)}, and the limit is ${formatSize(maxBytes)}.`;
  // Ordinary commands would lose a stream's pending entries.
  const needsDump = type === "stream" || !(type === "string" || type === JSON_TYPE || isCollection(type));
  return unavailable.WATCH ?? (needsDump ? whyNoDump(unavailable) : null) ?? null;
}

export const whyNoUndo = (shape: Shape, unavailable: Unavailable) =>
  whyNoSnapshot(shape, unavailable, MAX_UNDONE_KEY_BYTES);
