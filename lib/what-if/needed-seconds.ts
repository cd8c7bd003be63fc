import type { Range } from "@/lib/schemas/what-if";

/** A range of hit ratios that is wider than this does not settle a question. */
const USEFUL_WIDTH = 0.1;
const ROUND_SECONDS = [30, 60, 120, 180, 300, 600, 1200, 1800, 3600];

/** How long a recording would make the range useful, or null where it is. A range narrows with the root of the time. */
export function neededSeconds(
  { low, high }: Range,
  recordedSeconds: number,
  usefulWidth = USEFUL_WIDTH,
): number | null {
  if (high - low <= usefulWidth) return null;
  const seconds = recordedSeconds * Math.max(1.5, ((high - low) / usefulWidth) ** 2);
  return ROUND_SECONDS.find((round) => round >= seconds) ?? 3600 * Math.ceil(seconds / 3600);
}
