import { formatPercent } from "@/lib/format";
import type { Range } from "@/lib/schemas/what-if";
import { formatChange, formatRange } from "@/lib/what-if/words";

export function RatioHeads() {
  return (
    <>
      <th>Hit ratio</th>
      <th>Points</th>
      <th>Range</th>
    </>
  );
}

/** A predicted hit ratio beside the present one. Without `now`, it is the present one. */
export function RatioCells({ ratio, now }: { ratio: Range; now?: number }) {
  return (
    <>
      <td className="font-medium">{formatPercent(ratio.likely)}</td>
      <td>{now === undefined ? "" : formatChange(ratio.likely - now)}</td>
      <td className="text-muted">{now === undefined ? "Observed" : formatRange(ratio)}</td>
    </>
  );
}
