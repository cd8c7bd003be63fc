import { Badge } from "@/components/ui/badge";
import { cn } from "@/components/ui/cn";
import type { Column } from "@/components/ui/virtual-table";
import { type Bytes, displayBytes } from "@/lib/bytes";
import { formatClock } from "@/lib/format";
import type { Access, MonitorRow } from "@/lib/schemas/monitor";

/** More than fits a row. */
const SHOWN_ARGS = 16;
const SHOWN_CHARACTERS = 200;

export const ACCESS_COLOURS: Record<Access, string> = {
  read: "var(--accent)",
  write: "var(--warn)",
  other: "var(--muted)",
};

export function formatTime(atUs: number, decimals: number): string {
  return `${formatClock(atUs / 1000)}.${String(atUs % 1e6)
    .padStart(6, "0")
    .slice(0, decimals)}`;
}

/** In quotes where its edges could not be seen otherwise. */
function preview(arg: Bytes): string {
  const start =
    typeof arg === "string"
      ? arg.slice(0, SHOWN_CHARACTERS)
      : { base64: arg.base64.slice(0, SHOWN_CHARACTERS) };
  const text = displayBytes(start);
  return text === "" || text.includes(" ") ? `"${text}"` : text;
}

function Args({ row }: { row: MonitorRow }) {
  return (
    <>
      {(row.cut || row.omittedArgs) && <Badge tone="warn">cut</Badge>}
      <span className="overflow-hidden text-ellipsis whitespace-pre font-mono text-muted">
        {row.args.slice(0, SHOWN_ARGS).map((arg, at) => (
          // biome-ignore lint/suspicious/noArrayIndexKey: an argument is its position.
          <span key={at} className={cn(row.keys.includes(at) && "text-ink")}>
            {preview(arg)}{" "}
          </span>
        ))}
        {row.args.length > SHOWN_ARGS && "…"}
      </span>
    </>
  );
}

const dim = (text: string | number) => (
  <span className="truncate text-muted text-xs tabular-nums">{text}</span>
);

export function monitorColumns(withNode: boolean): Column<MonitorRow>[] {
  const columns: Column<MonitorRow>[] = [
    { id: "time", header: "Time", width: "88px", cell: ({ atUs }) => dim(formatTime(atUs, 3)) },
    { id: "node", header: "Node", width: "108px", wideOnly: true, cell: ({ node }) => dim(node) },
    { id: "db", header: "DB", width: "20px", numeric: true, wideOnly: true, cell: ({ db }) => dim(db) },
    {
      id: "client",
      header: "Client",
      width: "112px",
      wideOnly: true,
      cell: ({ client, clientName }) => dim(clientName ?? client),
    },
    {
      id: "command",
      header: "Command",
      width: "minmax(64px,12%)",
      cell: ({ command, access, fromScript }) => (
        <span className="truncate font-medium font-mono text-xs" style={{ color: ACCESS_COLOURS[access] }}>
          {fromScript && <span title="Run by a script">↳ </span>}
          {command}
        </span>
      ),
    },
    { id: "args", header: "Arguments", cell: (row) => <Args row={row} /> },
  ];
  return columns.filter(({ id }) => withNode || id !== "node");
}
