"use client";

import { useState } from "react";
import { CurveChart } from "@/components/charts/curve-chart";
import type { ReportsState } from "@/components/insights/traffic/use-reports";
import { Badge } from "@/components/ui/badge";
import { cn } from "@/components/ui/cn";
import { FigureTable, INSET_CELLS } from "@/components/ui/figure-table";
import { Select } from "@/components/ui/inputs";
import { Panel } from "@/components/ui/panel";
import { formatPercent, formatSize, plural } from "@/lib/format";
import type { FamilyTtls, TtlPoint, WhatIf } from "@/lib/schemas/what-if";
import { answerTtl, formatRange, formatTtl, mostToGain, presentPoint } from "@/lib/what-if/words";
import { RatioCells, RatioHeads } from "./ratio-cells";
import { RecordLonger } from "./record-longer";

const TITLE = "Hit ratio by TTL";
const TICKS_MS = [1, 10, 60, 600, 3600, 21_600, 86_400, 604_800].map((seconds) => 1000 * seconds);
const EXPLANATION =
  "The present TTL's hit ratio was observed. The others are inferred: Hotset works out how popular the family's keys are from the gaps between their uses, the stored keys and the hit ratio, and allows for deletes, rewrites and the memory limit. They hold once the cache has settled, if the traffic stays as it was. Hotset cannot know how stale your data may be.";

const idOf = ({ db, prefix }: FamilyTtls) => `${db} ${prefix}`;

function describe({ hitRatio, bytes, ttlMs, isAtLimit }: TtlPoint, isPresent: boolean): string {
  const figures = isPresent
    ? `${formatPercent(hitRatio.likely)} of reads hit, and the keys take ${formatSize(bytes.likely)}`
    : `${formatRange(hitRatio)} of reads would hit, and the keys would take ${formatSize(bytes.low)} to ${formatSize(bytes.high)}`;
  const limit = isAtLimit && !isPresent ? " The server would be full, and evict keys." : "";
  return `${ttlMs === null ? "Without a TTL" : `At ${formatTtl(ttlMs)}`}, ${figures}.${limit}`;
}

function FamilyCurve({ family, reports }: { family: FamilyTtls; reports: ReportsState }) {
  const [wantedMs, setWantedMs] = useState<number | null>();
  const { points } = family;
  const now = presentPoint(family);
  if (!now) return null;
  const answer = answerTtl(family, now);
  const chosen = points.find(({ ttlMs }) => ttlMs === wantedMs) ?? answer.point;
  // No TTL is drawn a step beyond the longest.
  const foreverMs = 7 * Math.max(...points.map(({ ttlMs }) => ttlMs ?? 0));
  const plotted = ({ ttlMs, hitRatio: { low, likely, high } }: TtlPoint) => ({
    size: ttlMs ?? foreverMs,
    low,
    hitRatio: likely,
    high,
  });
  return (
    <>
      <div className="px-3 pb-2">
        <p className="font-semibold text-base">{answer.sentence}</p>
        <p className="text-muted tabular-nums">
          {describe(chosen, chosen === now)}
          {family.isSliding && " Each hit renews the TTL."}
          {family.isYoung && " The cache is still filling, so these figures are for its present age."}
        </p>
      </div>
      <div className="grid items-center gap-x-3 pb-3 lg:grid-cols-[minmax(0,1fr)_26rem]">
        <CurveChart
          label={TITLE}
          points={points.map(plotted)}
          ticks={TICKS_MS.filter((tick) => tick <= (points.at(-1)?.ttlMs ?? foreverMs))}
          formatSize={(ttlMs) => formatTtl(now.ttlMs === null && ttlMs === foreverMs ? null : ttlMs)}
          here={plotted(now)}
          chosen={plotted(chosen)}
          onChoose={(ttlMs) => setWantedMs(now.ttlMs === null && ttlMs === foreverMs ? null : ttlMs)}
        />
        <FigureTable
          aria-label="Choices of TTL"
          className={cn(INSET_CELLS, "max-sm:[&_:is(td,th)]:pr-2")}
          head={
            <>
              <th>TTL</th>
              <RatioHeads />
              <th>Memory</th>
            </>
          }
        >
          <tbody>
            {points.map((point) => (
              <tr
                key={point.ttlMs}
                className={cn("relative", point === chosen ? "bg-accent/10" : "hover:bg-hover")}
              >
                <th>
                  <button
                    type="button"
                    aria-pressed={point === chosen}
                    onClick={() => setWantedMs(point.ttlMs)}
                    className={cn(
                      "h-6 min-w-6 cursor-pointer text-left after:absolute after:inset-0",
                      point === now && "font-semibold",
                    )}
                  >
                    {formatTtl(point.ttlMs)}
                    {point === now && " (now)"}
                  </button>
                </th>
                <RatioCells ratio={point.hitRatio} now={point === now ? undefined : now.hitRatio.likely} />
                <td>{formatSize(point.bytes.likely)}</td>
              </tr>
            ))}
          </tbody>
        </FigureTable>
      </div>
      <RecordLonger reports={reports} neededSeconds={chosen.neededSeconds} />
    </>
  );
}

export function TtlPanel({ whatIf, reports }: { whatIf: WhatIf; reports: ReportsState }) {
  const { families, sampleRate, plannedSeconds } = whatIf;
  const [wanted, setWanted] = useState<string>();
  const family = families.find((each) => idOf(each) === wanted) ?? mostToGain(families);
  if (!family) {
    return (
      <Panel title={TITLE} explanation={EXPLANATION}>
        <p className="px-3 pb-3 text-muted">No cache family had enough reads and fills for a prediction.</p>
      </Panel>
    );
  }
  const sources = [
    plural(family.reads, "read"),
    sampleRate < 1 && `${formatPercent(sampleRate, 0)} of keys timed`,
    family.usesIdleTimes && "idle times",
  ];
  return (
    <Panel
      title={TITLE}
      explanation={EXPLANATION}
      aside={
        <>
          <Badge className="max-sm:hidden" tone={plannedSeconds ? "warn" : "neutral"}>
            {plannedSeconds ? "Early estimate" : "Inferred"}: {sources.filter(Boolean).join(", ")}
          </Badge>
          <Select
            aria-label="Key family"
            className="max-w-56 font-mono"
            value={idOf(family)}
            onChange={(event) => setWanted(event.target.value)}
          >
            {families.map((each) => (
              <option key={idOf(each)} value={idOf(each)}>
                {each.prefix}
                {families.some(({ db }) => db !== each.db) && ` (db ${each.db})`}
              </option>
            ))}
          </Select>
        </>
      }
    >
      <FamilyCurve key={idOf(family)} family={family} reports={reports} />
    </Panel>
  );
}
