import type { ComponentProps, ReactNode } from "react";
import { cn } from "./cn";

interface FigureTableProps extends ComponentProps<"table"> {
  /** The header's cells. The children are the `tbody` elements. */
  head: ReactNode;
}

/** A short table, with names to the left and figures to the right. Long lists take a VirtualTable. */
export function FigureTable({ head, className, children, ...props }: FigureTableProps) {
  return (
    <table
      className={cn(
        "w-full whitespace-nowrap text-right tabular-nums [&_tbody_:is(td,th)]:h-7 [&_th]:font-normal [&_tr>:first-child]:text-left",
        className,
      )}
      {...props}
    >
      <thead className="text-muted text-xs">
        <tr className="h-6">{head}</tr>
      </thead>
      {children}
    </table>
  );
}

/** For a table that reaches its panel's edges. */
export const INSET_CELLS = "[&_:is(td,th)]:pr-3 [&_tr>:first-child]:pl-3";
