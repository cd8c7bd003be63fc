"use client";

import { Area, CartesianGrid, ComposedChart, Line, Tooltip, XAxis, YAxis } from "recharts";
import { Legend } from "./series";
import { AXIS, TOOLTIP, TOOLTIP_CARD, unbroken, valueAxis } from "./style";
import { valueTicks } from "./ticks";

interface Point {
  x: number;
  /** Null is a gap. */
  y: number | null;
  /** Drawn as a band. */
  spread?: [low: number, high: number];
}

interface ChartLine {
  label: string;
  colour: string;
  points: Point[];
  dashed?: boolean;
}

export interface LineChartProps {
  label: string;
  lines: ChartLine[];
  formatX: (x: number) => string;
  formatY: (y: number) => string;
  /** Logarithmic axes. Such an x axis has a tick at each point. */
  log?: "x" | "both";
  /** Charts with the same name share their cursor. */
  cursor?: string;
}

/** The powers of ten that enclose the values. */
function decades(values: number[]): number[] {
  if (values.length === 0) return [1, 10];
  const first = Math.floor(Math.log10(Math.min(...values)));
  const last = Math.max(first + 1, Math.ceil(Math.log10(Math.max(...values))));
  return Array.from({ length: last - first + 1 }, (_, at) => 10 ** (first + at));
}

export function LinePlot({ label, lines, formatX, formatY, log, cursor }: LineChartProps) {
  const points = lines.flatMap((line) => line.points);
  const xs = [...new Set(points.map(({ x }) => x))].sort((a, b) => a - b);
  const ys = points.flatMap(({ y, spread }) => spread ?? y ?? []);
  const [firstX = 1, lastX = firstX] = [xs[0], xs.at(-1)];
  const yTicks = log === "both" ? decades(ys) : valueTicks(Math.max(0, ...ys));
  const series = lines.map((line) => {
    const byX = new Map(line.points.map((point) => [point.x, point]));
    return {
      ...line,
      value: ({ x }: { x: number }) => byX.get(x)?.y ?? null,
      spread: ({ x }: { x: number }) => byX.get(x)?.spread ?? null,
    };
  });
  return (
    <ComposedChart
      responsive
      width="100%"
      height="100%"
      data={xs.map((x) => ({ x }))}
      syncId={cursor}
      aria-label={label}
      margin={{ top: 8, right: 24, bottom: 0, left: 0 }}
    >
      <CartesianGrid vertical={false} stroke="var(--line)" />
      <XAxis
        {...AXIS}
        dataKey="x"
        scale={log ? "log" : "linear"}
        domain={log ? [firstX / 1.2, lastX * 1.2] : [0, lastX]}
        ticks={log ? xs : valueTicks(lastX).filter((tick) => tick <= lastX)}
        tickFormatter={(x) => unbroken(formatX(x))}
        height={24}
      />
      <YAxis scale={log === "both" ? "log" : "linear"} {...valueAxis(yTicks, formatY)} />
      <Tooltip
        {...TOOLTIP}
        content={({ label: x }) => (
          <div className={TOOLTIP_CARD}>
            <span className="text-muted text-xs">{formatX(Number(x))}</span>
            <Legend series={series} row={{ x: Number(x) }} format={formatY} />
          </div>
        )}
      />
      {log === "both" &&
        series.map(({ label: name, colour, spread }) => (
          <Area
            key={name}
            dataKey={spread}
            stroke="none"
            fill={colour}
            fillOpacity={0.16}
            isAnimationActive={false}
            activeDot={false}
          />
        ))}
      {series.map(({ label: name, colour, value, dashed }) => (
        <Line
          key={name}
          dataKey={value}
          stroke={colour}
          strokeWidth={1.5}
          strokeDasharray={dashed ? "4 4" : undefined}
          isAnimationActive={false}
          dot={(log !== undefined || xs.length < 4) && { r: 2.5, fill: colour, strokeWidth: 0 }}
          activeDot={{ r: 3.5, stroke: "var(--surface)" }}
        />
      ))}
    </ComposedChart>
  );
}
