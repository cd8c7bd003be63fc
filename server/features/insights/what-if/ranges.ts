import type { Range } from "@/lib/schemas/what-if";

export function quantile(values: number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.round(share * (values.length - 1))] ?? Number.NaN;
}

export const rangeOf = (values: number[]): Range => ({
  low: quantile(values, 0.04),
  likely: quantile(values, 0.5),
  high: quantile(values, 0.96),
});

const toRatio = (value: number) => Math.round(1e4 * Math.min(1, Math.max(0, value))) / 1e4;

/** Adds a margin for what the model leaves out, and keeps the ratios between 0 and 1. */
export const widened = ({ low, likely, high }: Range, margin: number): Range => ({
  low: toRatio(likely - Math.hypot(likely - low, margin)),
  likely: toRatio(likely),
  high: toRatio(likely + Math.hypot(high - likely, margin)),
});

export const exactly = (value: number): Range => ({ low: value, likely: value, high: value });
