"use client";

import { lazy, Suspense } from "react";
import { cn } from "@/components/ui/cn";
import type { LineChartProps } from "./line-plot";
import { Swatch } from "./series";

const Plot = lazy(async () => ({ default: (await import("./line-plot")).LinePlot }));

/** Lines over any two quantities, with their legend. `className` sets the height. */
export function LineChart({ className, ...props }: LineChartProps & { className?: string }) {
  return (
    <>
      <div
        className={cn("h-44 min-w-0 tabular-nums [&_*:focus:not(:focus-visible)]:outline-none", className)}
      >
        <Suspense>
          <Plot {...props} />
        </Suspense>
      </div>
      <div className="flex flex-wrap justify-center gap-x-4 px-3 pb-2 text-muted text-xs">
        {props.lines.length > 1 &&
          props.lines.map(({ label, colour }) => (
            <span key={label} className="flex items-center gap-1.5">
              <Swatch colour={colour} />
              {label}
            </span>
          ))}
      </div>
    </>
  );
}
