"use client";

import { lazy, Suspense } from "react";
import type { CurveChartProps } from "./curve-plot";

const Plot = lazy(async () => ({ default: (await import("./curve-plot")).CurvePlot }));

export function CurveChart(props: CurveChartProps) {
  return (
    <div className="h-64 min-w-0 tabular-nums lg:h-80 [&_*:focus:not(:focus-visible)]:outline-none">
      <Suspense>
        <Plot {...props} />
      </Suspense>
    </div>
  );
}
