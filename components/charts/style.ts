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
