"use client";

import { Area, AreaChart, CartesianGrid, ReferenceLine, Tooltip, XAxis, YAxis } from "recharts";
import { formatClock } from "@/lib/format";
import { Legend, type Series } from "./series";
import { AXIS, DASHED, RATIO_TICKS, TEXT, TOOLTIP, TOOLTIP_CARD, valueAxis } from "./style";
import { timeTicks, valueTicks } from "./ticks";

export interface TimeRow {
  atMs: number;
  /** Nothing is known between the previous row and this one. */
  afterGap?: boolean;
}

export interface TimeChartProps<Row extends TimeRow> {
  label: string;
  rows: Row[];
  series: Series<Row>[];
  fromMs: number;
  toMs: number;
  format: (value: number) => string;
  formatTick?: (value: number) => string;
  /** A ratio runs from 0 to 1; sizes get ticks in powers of two. */
  scale?: "ratio" | "size";
  stacked?: boolean;
  threshold?: { value: number; label: string };
  marks?: { atMs: number; label: string }[];
  /** Charts with the same name share their time cursor. */
  cursor?: string;
}

interface Datum<Row> {
  atMs: number;
  row: Row | null;
}

export function TimePlot<Row extends TimeRow>(props: TimeChartProps<Row>) {
  const {
    label,
    rows,
    series,
    fromMs,
    toMs,
    format,
    formatTick = format,
    scale,
    stacked,
    threshold,
    marks = [],
    cursor,
  } = props;
  const data = rows.flatMap((row): Datum<Row>[] => [
    ...(row.afterGap ? [{ atMs: row.atMs - 1, row: null }] : []),
    { atMs: row.atMs, row },
  ]);
  const heightOf = (row: Row) =>
    series.reduce(
      (top, { value }) => (stacked ? top + (value(row) ?? 0) : Math.max(top, value(row) ?? 0)),
      0,
    );
  const yTicks =
    scale === "ratio"
      ? RATIO_TICKS
      : valueTicks(Math.max(1.05 * (threshold?.value ?? 0), ...rows.map(heightOf)), scale === "size");
  const { ticks, withSeconds } = timeTicks(fromMs, toMs);

  return (
    <AreaChart
      responsive
      width="100%"
      height="100%"
      data={data}
      syncId={cursor}
      aria-label={label}
      margin={{ top: 8, right: 24, bottom: 0, left: 0 }}
    >
      <CartesianGrid vertical={false} stroke="var(--line)" />
      <XAxis
        {...AXIS}
        dataKey="atMs"
        domain={[fromMs, toMs]}
        ticks={ticks}
        tickFormatter={(atMs) => formatClock(atMs, withSeconds)}
        height={24}
        minTickGap={24}
      />
      <YAxis {...valueAxis(yTicks, formatTick)} />
      <Tooltip
        {...TOOLTIP}
        content={({ payload }) => {
          const datum: Datum<Row> | undefined = payload[0]?.payload;
          return (
            datum?.row && (
              <div className={TOOLTIP_CARD}>
                <span className="text-muted text-xs tabular-nums">{formatClock(datum.atMs)}</span>
                <Legend series={series} row={datum.row} format={format} />
              </div>
            )
          );
        }}
      />
      {series.map(({ label: name, colour, value }) => {
        const read = (datum: Datum<Row> | undefined) => (datum?.row ? value(datum.row) : null);
        // A point between two gaps has no line to show it.
        const isLone = (at: number) =>
          read(data[at]) !== null && read(data[at - 1]) === null && read(data[at + 1]) === null;
        return (
          <Area
            key={name}
            name={name}
            dataKey={read}
            stackId={stacked ? "stack" : undefined}
            stroke={colour}
            strokeWidth={1.5}
            fill={colour}
            fillOpacity={stacked ? 0.22 : 0.07}
            isAnimationActive={false}
            activeDot={{ r: 3, stroke: "var(--surface)" }}
            dot={
              data.some((_, at) => isLone(at)) &&
              (({ cx, cy, index }) =>
                isLone(index) && <circle key={index} cx={cx} cy={cy} r={2} fill={colour} />)
            }
          />
        );
      })}
      {threshold && (
        <ReferenceLine
          y={threshold.value}
          {...DASHED}
          label={{
            ...TEXT,
            // A halo keeps it legible where the line runs through it.
            stroke: "var(--surface)",
            strokeWidth: 4,
            paintOrder: "stroke",
            value: threshold.label,
            position: scale === "ratio" ? "insideTopLeft" : "insideBottomLeft",
          }}
        />
      )}
      {marks.map((mark) => (
        <ReferenceLine
          key={mark.atMs}
          x={mark.atMs}
          {...DASHED}
          label={{ ...TEXT, value: mark.label, position: "insideBottomRight" }}
        />
      ))}
    </AreaChart>
  );
}
