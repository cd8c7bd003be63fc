import type { ReactNode } from "react";
import { Badge } from "@/components/ui/badge";
import type { Run } from "@/lib/schemas/bench";

/** Figures to the right, and row headings to the left. It scrolls sideways on a narrow screen. */
export function FigureTable({
  label,
  head,
  children,
}: {
  label: string;
  head: ReactNode;
  children: ReactNode;
}) {
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it.
    <div tabIndex={0} className="relative overflow-x-auto pb-1">
      <table
        aria-label={label}
        className="w-full whitespace-nowrap text-right tabular-nums [&_:is(td,th)]:px-3 [&_tbody_:is(td,th)]:h-7 [&_tbody_th]:text-left [&_th]:font-normal"
      >
        <thead className="text-muted text-xs">
          <tr className="h-6 [&>:first-child]:text-left">{head}</tr>
        </thead>
        {children}
      </table>
    </div>
  );
}

export const Stopped = () => <Badge tone="warn">stopped</Badge>;

export function StateBadge({ state }: Pick<Run, "state">) {
  if (state === "done") return null;
  const tones = { running: "accent", stopped: "warn", failed: "danger" } as const;
  return <Badge tone={tones[state]}>{state}</Badge>;
}
