import type { ReactNode } from "react";
import { Badge } from "@/components/ui/badge";
import { BytesText } from "@/components/ui/bytes-text";
import { FigureTable, INSET_CELLS } from "@/components/ui/figure-table";
import { Explain } from "@/components/ui/panel";
import { type Bytes, bytesId } from "@/lib/bytes";

export function ChannelSection({
  title,
  explanation,
  aside,
  children,
}: {
  title: string;
  explanation: string;
  aside?: ReactNode;
  children: ReactNode;
}) {
  return (
    <section aria-label={title} className="flex shrink-0 flex-col border-b pb-2 last:border-b-0">
      <div className="flex h-11 items-center gap-1.5 px-3">
        <h2 className="font-medium">{title}</h2>
        <Explain about={title}>{explanation}</Explain>
        <span className="ml-auto text-muted text-xs tabular-nums">{aside}</span>
      </div>
      {children}
    </section>
  );
}

export function Remark({ children }: { children: ReactNode }) {
  return <p className="px-3 py-1 text-muted text-xs">{children}</p>;
}

interface ChannelTableProps<Row> {
  rows: Row[];
  /** The columns after the channel's name. */
  columns: Record<string, (row: Row) => ReactNode>;
}

export function ChannelTable<Row extends { channel: Bytes; shard: boolean }>({
  rows,
  columns,
}: ChannelTableProps<Row>) {
  if (rows.length === 0) return null;
  return (
    <FigureTable
      className={`table-fixed ${INSET_CELLS}`}
      head={
        <>
          <th>Channel</th>
          {Object.keys(columns).map((header) => (
            <th key={header} className="w-22">
              {header}
            </th>
          ))}
        </>
      }
    >
      <tbody>
        {rows.map((row) => (
          <tr key={`${row.shard}${bytesId(row.channel)}`} className="hover:bg-hover/60">
            <td>
              <span className="flex items-center gap-1.5">
                <BytesText bytes={row.channel} />
                {row.shard && <Badge>shard</Badge>}
              </span>
            </td>
            {Object.entries(columns).map(([header, cell]) => (
              <td key={header}>{cell(row)}</td>
            ))}
          </tr>
        ))}
      </tbody>
    </FigureTable>
  );
}
