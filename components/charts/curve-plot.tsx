"use client";

import { Area, CartesianGrid, ComposedChart, ReferenceDot, ReferenceLine, XAxis, YAxis } from "recharts";
import { formatPercent } from "@/lib/format";
import type { SizingPoint } from "@/lib/schemas/sizing";
import { AXIS, DASHED, RATIO_TICKS, TEXT, unbroken } from "./style";

export interface CurveChartProps {
  label: string;
  points: SizingPoint[];
  ticks: number[];
  formatSize: (size: number) => string;
  here: Pick<SizingPoint, "size" | "hitRatio"> | null;
  chosen: SizingPoint;
  onChoose: (size: number) => void;
}

const LINE = { isAnimationActive: false, activeDot: false } as const;

/** A hit ratio against a size on a logarithmic axis, with the range that is left open as a band. */
export function CurvePlot({ label, points, ticks, formatSize, here, chosen, onChoose }: CurveChartProps) {
  return (
    <ComposedChart
      responsive
      width="100%"
      height="100%"
      data={points}
      aria-label={label}
      // The slider beside it serves the keyboard.
      accessibilityLayer={false}
      role="img"
      margin={{ top: 20, right: 24, bottom: 0, left: 0 }}
      onClick={({ activeLabel }) => Number(activeLabel) > 0 && onChoose(Number(activeLabel))}
    >
      <CartesianGrid vertical={false} stroke="var(--line)" />
      <XAxis
        {...AXIS}
        dataKey="size"
        scale="log"
        domain={["dataMin", "dataMax"]}
        ticks={ticks}
        tickFormatter={(size) => unbroken(formatSize(size))}
        height={24}
        minTickGap={16}
      />
      <YAxis
        {...AXIS}
        domain={[0, 1]}
        ticks={RATIO_TICKS}
        tickFormatter={(ratio) => formatPercent(ratio, 0)}
        width={48}
        interval={0}
      />
      <Area
        {...LINE}
        dataKey={({ low, high }: SizingPoint) => [low, high]}
        stroke="none"
        fill="var(--hit)"
        fillOpacity={0.16}
      />
      <Area {...LINE} dataKey="hitRatio" stroke="var(--hit)" strokeWidth={2} fill="none" />
      {here && (
        <>
          <ReferenceLine
            x={here.size}
            {...DASHED}
            label={{ ...TEXT, value: "You are here", position: "top" }}
          />
          <ReferenceDot x={here.size} y={here.hitRatio} r={4} fill="var(--ink)" stroke="var(--surface)" />
        </>
      )}
      <ReferenceLine x={chosen.size} stroke="var(--accent)" />
      <ReferenceDot x={chosen.size} y={chosen.hitRatio} r={5} fill="var(--accent)" stroke="var(--surface)" />
    </ComposedChart>
  );
}
