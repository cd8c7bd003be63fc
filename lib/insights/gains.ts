import { formatRate, formatSize } from "@/lib/format";
import { type Finding, type Gain, type Reads, type Report, readsOf } from "@/lib/schemas/traffic";
import type { Range } from "@/lib/schemas/what-if";
import { sumIfKnown, sumOf } from "@/lib/sum";
import { compareFamilies, compareReads, type FamilyChange, perSecond } from "./compare";
import { familyId } from "./families";
import { isNote } from "./verdict";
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

const isAbout = ({ subjects }: Finding, family: { prefix: string; db: number }) =>
  subjects.some(({ about }) => "prefix" in about && familyId(about) === familyId(family));

const ratioIn = (reads: Reads[]) =>
  ratioOf({
    hits: sumOf(reads, ({ hits }) => hits),
    misses: sumOf(reads, ({ misses }) => misses),
    unknown: sumOf(reads, ({ unknown }) => unknown),
  });

/** In the finding's own families, so that each of several fixes gets its part. Null where the reports do not tell. */
function gainedHits(finding: Finding, before: Report, after: Report): number | null {
  const whole = compareReads(before, after);
  const families = compareFamilies(before, after).filter(({ isCache }) => isCache);
  // A finding lists only its first families. The rest are among those that no other finding is about.
  const isUnlisted = (family: FamilyChange) =>
    finding.more > 0 && !before.findings.some((other) => !isNote(other) && isAbout(other, family));
  const own = families.filter((family) => family.before && (isAbout(finding, family) || isUnlisted(family)));
  // A fix to the names gives the keys a new family, or puts them into one that was there.
  const added = families.flatMap((family) => (family.before ? [] : (family.after ?? [])));
  const renamed = ratioIn(added.length > 0 ? added : [whole.after]);
  // Family by family, since a fix can change how the reads are shared among them.
  const hits = (own.length > 0 ? own : [whole]).map(({ before: was, after: is }) => {
    const [from, to] = [was ? ratioOf(was) : null, is ? ratioOf(is) : renamed];
    return !was || from === null || to === null ? null : (to - from) * readsOf(was);
  });
  const total = sumIfKnown(hits);
  return total === null ? null : total / readsOf(whole.before);
}

function gained(measure: Measure, finding: Finding, before: Report, after: Report): number | null {
  if (measure === "bytes") {
    const [was, is] = [before, after].map(({ sizing }) =>
      sizing?.probes?.families.filter((family) => isAbout(finding, family)),
    );
    return was?.length && is ? sumOf(was, ({ bytes }) => bytes) - sumOf(is, ({ bytes }) => bytes) : null;
  }
  if (!hasVerdict(before) || !hasVerdict(after)) return null;
  if (measure !== "readsPerSecond") return gainedHits(finding, before, after);
  return perSecond(readsOf(before), before) - perSecond(readsOf(after), after);
}

/** A finding's main prediction, beside what a later report shows. Null where nothing was predicted. */
export function compareGain(finding: Finding, before: Report, after: Report) {
  const [figure] = gainFigures(finding.gain);
  const format = MEASURES.find(([measure]) => measure === figure?.measure)?.[1];
  if (!figure || !format) return null;
  const change = gained(figure.measure, finding, before, after);
  const isLoss = change !== null && change < 0 && figure.measure !== "hitRatio";
  return {
    predicted: describeFigure(figure),
    gained: change === null ? "unknown" : isLoss ? `−${format(-change)}` : format(change),
  };
}
