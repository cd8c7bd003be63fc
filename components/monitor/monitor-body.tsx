import { Activity, SearchX } from "lucide-react";
import { type ReactNode, useCallback, useDeferredValue, useState } from "react";
import { Button } from "@/components/ui/button";
import { EmptyState } from "@/components/ui/empty-state";
import type { MonitorRow, MonitorStats } from "@/lib/schemas/monitor";
import { RowDetail } from "./row-detail";
import { StatsColumn } from "./stats-column";
import type { FilterState } from "./use-filter";

export interface OpenRow {
  id: number;
  row: MonitorRow;
}

interface MonitorBodyProps {
  filters: FilterState;
  stats: MonitorStats | undefined;
  /** Under the table: what was counted, and what was left out. */
  footer: ReactNode;
  children: (opened: OpenRow | null, open: (row: OpenRow) => void) => ReactNode;
}

/** The table, with the counts or an open row beside it. Live traffic and files share it. */
export function MonitorBody({ filters, stats, footer, children }: MonitorBodyProps) {
  const [opened, setOpened] = useState<OpenRow | null>(null);
  // The chart takes longer to draw than the rows, which must not wait for it.
  const shownStats = useDeferredValue(stats);
  const close = useCallback(() => setOpened(null), []);
  return (
    <div className="flex min-h-0 flex-1 max-xl:flex-col max-xl:overflow-y-auto">
      <div className="flex min-w-0 flex-col bg-surface max-xl:h-3/5 max-xl:min-h-56 max-xl:shrink-0 xl:flex-1">
        {children(opened, setOpened)}
        <div className="flex min-h-8 shrink-0 flex-wrap items-center gap-x-3 border-t px-3 py-1 text-muted text-xs tabular-nums">
          {footer}
        </div>
      </div>
      <div className="flex shrink-0 flex-col max-xl:border-t xl:w-96 xl:border-l">
        {opened ? (
          <RowDetail key={opened.id} row={opened.row} onClose={close} />
        ) : (
          <div className="flex min-h-0 flex-col gap-2 p-2 xl:overflow-y-auto">
            {shownStats && <StatsColumn stats={shownStats} change={filters.change} />}
          </div>
        )}
      </div>
    </div>
  );
}

export function NoRows({ filters, children }: { filters: FilterState; children: ReactNode }) {
  return filters.isNarrowed ? (
    <EmptyState
      icon={SearchX}
      title="No command matches"
      action={<Button onClick={() => filters.change(null)}>Show all commands</Button>}
    />
  ) : (
    <EmptyState icon={Activity} title="No commands">
      {children}
    </EmptyState>
  );
}
