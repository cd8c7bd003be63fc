import type { ComponentProps } from "react";
import { ROW_HEIGHT_PX, VirtualTable } from "@/components/ui/virtual-table";

type FittedTableProps<Row> = ComponentProps<typeof VirtualTable<Row>> & {
  /** Half a row at the end shows that it scrolls. */
  shownRows: number;
};

/** A table in a panel, no taller than its rows. */
export function FittedTable<Row>({ shownRows, ...table }: FittedTableProps<Row>) {
  return (
    <div
      className="flex flex-col overflow-hidden border-y last:rounded-b-lg last:border-b-0"
      style={{ height: (Math.min(table.rows.length, shownRows) + 1) * ROW_HEIGHT_PX + 2 }}
    >
      <VirtualTable {...table} />
    </div>
  );
}
