import { formatRate, formatSize } from "@/lib/format";
import { type Gain, type Report, readsOf } from "@/lib/schemas/traffic";
import type { Range } from "@/lib/schemas/what-if";
import { compareReads, perSecond } from "./compare";
import { formatChange, hasVerdict, ratioOf } from "./words";

type Measure = Exclude<keyof Gain, "basis">;

const MEASURES: [measure: Measure, format: (figure: number) => string, unit: string][] = [
  ["hitRatio", (share) => formatChange(0, share), "points of hit ratio"],
  ["rebuildsPerSecond", formatRate, "fewer rebuilds"],
  ["readsPerSecond", formatRate, "fewer reads"],
  ["bytes", formatSize, "of memory"],
];

export interface GainFigure {
  measure: Measure;
  /** Such as "+12.0", "+8.5 to +14.0" and "points of hit ratio". */
  likely: string;
  range: string;
  unit: string;
}

/** The figures that a gain has, the weightiest first. */
export function gainFigures(gain: Gain | undefined): GainFigure[] {
  return MEASURES.flatMap(([measure, format, unit]) => {
    const range: Range | null | undefined = gain?.[measure];
    if (!range || range.high <= 0) return [];
    return {
      measure,
      likely: format(range.likely),
      range: `${format(range.low)} to ${format(range.high)}`,
      unit,
    };
  });
}

export const describeFigure = ({ likely, unit, range }: GainFigure) => `${likely} ${unit} (${range})`;

/** What a second report shows of one measure. It is the change of the whole cache or server, whatever caused it. */
function gained(measure: Measure, before: Report, after: Report): number | null {
  const reads = compareReads(before, after);
  if (measure === "bytes") {
    const [was, is] = [before, after].map(({ sizing }) => sizing?.here?.usedBytes);
    return was === undefined || is === undefined ? null : was - is;
  }
  if (!hasVerdict(before) || !hasVerdict(after)) return null;
  if (measure === "readsPerSecond")
    return perSecond(readsOf(before), before) - perSecond(readsOf(after), after);
  const [was, is] = [ratioOf(reads.before), ratioOf(reads.after)];
  return was === null || is === null ? null : is - was;
}

/** A finding's main prediction, beside what a later report shows. Null where nothing was predicted. */
export function compareGain(gain: Gain | undefined, before: Report, after: Report) {
  const [figure] = gainFigures(gain);
  const format = MEASURES.find(([measure]) => measure === figure?.measure)?.[1];
  if (!figure || !format) return null;
  const change = gained(figure.measure, before, after);
  const isLoss = change !== null && change < 0 && figure.measure !== "hitRatio";
  return {
    predicted: describeFigure(figure),
    gained: change === null ? "unknown" : isLoss ? `−${format(-change)}` : format(change),
  };
}
