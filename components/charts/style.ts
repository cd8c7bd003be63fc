export const RATIO_TICKS = [0, 0.2, 0.4, 0.6, 0.8, 1];
export const TEXT = { fill: "var(--muted)", fontSize: 11 };
export const AXIS = {
  tick: TEXT,
  tickLine: false,
  axisLine: false,
  type: "number",
  allowDataOverflow: true,
} as const;
export const DASHED = { stroke: "var(--muted)", strokeDasharray: "4 4", strokeOpacity: 0.8 };
export const TOOLTIP = {
  isAnimationActive: false,
  filterNull: false,
  cursor: { stroke: "var(--line-strong)" },
};
export const TOOLTIP_CARD = "flex flex-col gap-0.5 rounded-md border bg-surface px-2 py-1.5 shadow-md";

/** Recharts would wrap a tick between its number and its unit. */
export const unbroken = (tick: string) => tick.replace(" ", "\u00a0");

export const valueAxis = (ticks: number[], format: (value: number) => string) => ({
  ...AXIS,
  domain: [ticks[0] ?? 0, ticks.at(-1) ?? 1],
  ticks,
  tickFormatter: (value: number) => unbroken(format(value)),
  width: 66,
  interval: 0,
});
