"use client";

import { lazy, Suspense } from "react";
import { cn } from "@/components/ui/cn";
import type { TimeChartProps, TimePlot, TimeRow } from "./time-plot";

// Recharts is large, so it loads with the first chart. `lazy` cannot carry a type parameter through.
const Plot = lazy(async () => ({ default: (await import("./time-plot")).TimePlot })) as typeof TimePlot;

/** Any figures over time. `className` sets the height. */
export function TimeChart<Row extends TimeRow>({
  className,
  ...props
}: TimeChartProps<Row> & { className?: string }) {
  return (
    <div className={cn("h-40 min-w-0 tabular-nums [&_*:focus:not(:focus-visible)]:outline-none", className)}>
      <Suspense>
        <Plot {...props} />
      </Suspense>
    </div>
  );
}
