"use client";

import { useState } from "react";
import { CurveChart } from "@/components/charts/curve-chart";
import { Badge, type Tone } from "@/components/ui/badge";
import { Panel } from "@/components/ui/panel";
import { formatCompact, formatPercent, formatSize, plural } from "@/lib/format";
import { changeAt, pointAt, WORTHWHILE_GAIN } from "@/lib/lru/sizing-curve";
import {
  describeBasis,
  describeChange,
  describePoint,
  describeRange,
  describeSizing,
  sizeFor,
} from "@/lib/lru/sizing-words";
import type { Sizing, SizingPoint } from "@/lib/schemas/sizing";
import { SizeChoices } from "./size-choices";

const TONES: Partial<Record<Sizing["verdict"], Tone>> = { "more-helps": "warn", "not-the-limit": "good" };

const ABOUT_SERVER =
  "The curve passes through the hit ratio that Redis really had, over all its look-ups. A smaller cache loses the uses of the keys that have been idle longest. A larger one wins back some of the evicted keys: how many follows from how the use of stored keys falls with their age. The shaded band is the likely range. Memory means maxmemory, which includes the server's own overhead.";
const ABOUT_FILE =
  "Hotset replays the traffic through an LRU cache of every size, each starting empty. The shaded band shows how much higher the hit ratio could be if the cache already held keys at their first read.";

/** Sizes that one would type into a configuration: `factors` times each power of `base`, within the curve. */
function roundSizes(points: SizingPoint[], base: number, factors: number[]): number[] {
  const [from, to] = [points[0]?.size ?? 1, points.at(-1)?.size ?? 1];
  return Array.from({ length: 50 }, (_, power) => factors.map((factor) => factor * base ** power))
    .flat()
    .filter((size) => Number.isInteger(size) && size >= from && size <= to);
}

function sliderStops({ unit, points, here }: Sizing): number[] {
  const round =
    unit === "bytes"
      ? roundSizes(points, 2, [1, 1.25, 1.5, 1.75])
      : roundSizes(points, 10, [1, 1.5, 2, 2.5, 3, 4, 5, 6, 8]);
  const own = here ? [0.25, 0.5, 1, 2].map((factor) => Math.round(factor * here.size)) : [];
  const [from, to] = [points[0]?.size ?? 1, points.at(-1)?.size ?? 1];
  return [...new Set([...round, ...own, from, to])]
    .filter((size) => size >= from && size <= to)
    .sort((a, b) => a - b);
}

/** The size that the sentence speaks of. */
function firstChoice(sizing: Sizing): number {
  const { here, verdict, points } = sizing;
  if (!here) return sizeFor(points, points.at(-1)?.hitRatio ?? 0)?.size ?? 1;
  const mayHalve = verdict === "not-the-limit" && (changeAt(sizing, 0.5)?.likely ?? -1) > -WORTHWHILE_GAIN;
  return mayHalve ? Math.round(here.size / 2) : 2 * here.size;
}

function remarks({ here }: Sizing, point: SizingPoint): string {
  const range = describeRange(point);
  if (!here) return range ? `Up to ${formatPercent(point.high, 0)} if the cache was already warm` : "";
  return [
    point.size === here.size ? "As now" : describeChange(point.hitRatio - here.hitRatio),
    range && `likely from ${range}`,
    here.primaries > 1 && `${formatSize(point.size / here.primaries)} on each of ${here.primaries} primaries`,
  ]
    .filter(Boolean)
    .join(" · ");
}

/** The answer in one sentence, the curve, and the choices beside it. */
export function CurvePanel({ sizing }: { sizing: Sizing }) {
  const { unit, points, here, verdict, sampleRate, distinctKeys } = sizing;
  const [wanted, setWanted] = useState<number>();
  const stops = sliderStops(sizing);
  const next = stops.findIndex((size) => size >= (wanted ?? firstChoice(sizing)));
  const position = next < 0 ? stops.length - 1 : next;
  const chosen = pointAt(points, stops[position] ?? 1);
  const label = unit === "bytes" ? "Hit ratio by memory" : "Hit ratio by keys held";
  const { title, detail } = describeSizing(sizing);
  const basis =
    describeBasis(sizing) ??
    (sampleRate < 1
      ? `From a sample of ${formatPercent(sampleRate)} of about ${formatCompact(distinctKeys)} keys.`
      : `From all ${plural(distinctKeys, "key")} seen.`);
  return (
    <Panel
      title={label}
      explanation={here ? ABOUT_SERVER : ABOUT_FILE}
      aside={
        here && (
          <Badge tone={TONES[verdict]} className="h-auto min-h-5 shrink whitespace-normal">
            {title}
          </Badge>
        )
      }
    >
      <p className="px-3 pb-3 font-semibold text-lg leading-7 tracking-tight sm:text-[22px]">
        {here ? detail : `${title}.`}
      </p>
      {!here && <p className="-mt-2 px-3 pb-3 text-muted">{detail}</p>}
      {points.length > 0 && (
        <div className={here ? "grid gap-y-2 lg:grid-cols-[minmax(0,1fr)_18rem]" : undefined}>
          <div className="flex min-w-0 flex-col">
            <CurveChart
              label={label}
              points={points}
              ticks={unit === "bytes" ? roundSizes(points, 2, [1]) : roundSizes(points, 10, [1, 2, 5])}
              formatSize={unit === "bytes" ? formatSize : formatCompact}
              here={here}
              chosen={chosen}
              onChoose={setWanted}
            />
            <input
              type="range"
              aria-label={unit === "bytes" ? "Memory" : "Keys held"}
              aria-valuetext={describePoint(unit, chosen)}
              max={stops.length - 1}
              value={position}
              onChange={(event) => setWanted(stops[event.target.valueAsNumber])}
              className="mt-1 mr-4 ml-10 h-6 cursor-pointer accent-accent"
            />
            <p className="flex min-h-8 flex-wrap items-baseline justify-center gap-x-2 px-3 tabular-nums">
              <span className="font-medium">{describePoint(unit, chosen)}</span>
              <span className="text-muted">{remarks(sizing, chosen)}</span>
            </p>
          </div>
          {here && <SizeChoices sizing={sizing} here={here} chosenSize={chosen.size} onChoose={setWanted} />}
        </div>
      )}
      <p className="border-t px-3 py-2 text-muted text-xs">{basis}</p>
    </Panel>
  );
}
