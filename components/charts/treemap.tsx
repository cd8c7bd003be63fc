"use client";

import { lazy, Suspense } from "react";
import { cn } from "@/components/ui/cn";
import type { TreemapProps } from "./treemap-plot";

const Plot = lazy(async () => ({ default: (await import("./treemap-plot")).TreemapPlot }));

/** Parts of a whole, by area. It is for the eye and the pointer: put a table of the same rows beside it. */
export function Treemap({ className, ...props }: TreemapProps & { className?: string }) {
  return (
    <div aria-hidden className={cn("h-80 min-w-0", className)}>
      <Suspense>
        <Plot {...props} />
      </Suspense>
    </div>
  );
}
