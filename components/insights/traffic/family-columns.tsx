import { Badge } from "@/components/ui/badge";
import type { Column } from "@/components/ui/virtual-table";
import { formatCount, formatLatency, formatSize } from "@/lib/format";
import {
  appReads,
  formatTimeLost,
  missCauses,
  roleLabel,
  type TimeLost,
  timeLostIn,
} from "@/lib/insights/families";
import { formatRatio, formatTtl } from "@/lib/insights/words";
import { type FamilyTraffic, type Reads, readsOf } from "@/lib/schemas/traffic";
import { DatabaseTag, FamilyName } from "./subject";

/** Hits, misses and what is unknown, in the colours that they have everywhere. */
function ReadsBar({ reads }: { reads: Reads }) {
  const parts = [
    ["bg-hit", reads.hits],
    ["bg-line-strong", reads.unknown],
    ["bg-miss", reads.misses],
  ] as const;
  return (
    <span aria-hidden className="flex h-1.5 min-w-0 flex-1 overflow-hidden rounded-full">
      {parts.map(([colour, count]) => (
        <span key={colour} className={colour} style={{ flexGrow: count }} />
      ))}
    </span>
  );
}

const dim = (text: string) => <span className="truncate text-muted">{text}</span>;
const count = (value: number) => (value > 0 ? formatCount(value) : dim("0"));
const figure = <Row,>(
  id: string,
  width: number,
  cell: Column<Row>["cell"],
  wideOnly = true,
): Column<Row> => ({
  id,
  header: id,
  width: `${width}px`,
  numeric: true,
  wideOnly,
  cell,
});

export const readColumns = <Row,>(of: (row: Row) => Reads): Column<Row>[] => [
  figure("Reads", 56, (row) => count(readsOf(of(row)))),
  {
    id: "bar",
    header: <span className="sr-only">Hits and misses</span>,
    width: "minmax(0,1fr)",
    wideOnly: true,
    cell: (row) => <ReadsBar reads={of(row)} />,
  },
  figure("Hit ratio", 60, (row) => (readsOf(of(row)) > 0 ? formatRatio(of(row)) : dim("–")), false),
  figure("Misses", 48, (row) => count(of(row).misses), false),
];

export const writesColumn = <Row extends { writes: number }>() =>
  figure<Row>("Writes", 52, ({ writes }) => count(writes));

export const timeLostColumn = <Row,>(of: (row: Row) => TimeLost) =>
  figure<Row>(
    "Time lost",
    64,
    (row) => {
      const lost = of(row);
      if (lost.knownMs > 0) return <span className="font-medium">{formatTimeLost(lost)}</span>;
      return dim(lost.isKnown ? "–" : formatTimeLost(lost));
    },
    false,
  );

export const nameColumn = (showsDatabase: boolean): Column<FamilyTraffic> => ({
  id: "prefix",
  header: "Key family",
  width: "minmax(96px,3fr)",
  cell: (row) => (
    <>
      <FamilyName prefix={row.prefix} />
      {showsDatabase && <DatabaseTag about={row} />}
      {row.role?.correctedFrom && <Badge className="max-sm:hidden">Corrected</Badge>}
    </>
  ),
});

const STORAGE_COLUMNS: Column<FamilyTraffic>[] = [
  writesColumn(),
  {
    ...figure("TTL", 56, (row) => dim(formatTtl(row))),
    hint: "The median TTL that the app set. If it set none during the recording, this is the average time that the stored keys have left.",
  },
  {
    ...figure("Size", 56, ({ bytes }) => dim(bytes === null ? "–" : formatSize(bytes))),
    hint: "The average size of one key.",
  },
];

export const CACHE_COLUMNS: Column<FamilyTraffic>[] = [
  ...readColumns(appReads),
  {
    id: "cause",
    header: "Main miss cause",
    hint: "The most common reason for this key family's misses. Choose a row to see all the reasons.",
    width: "minmax(0,2.6fr)",
    wideOnly: true,
    cell: (row) => dim(missCauses(row)[0]?.label ?? ""),
  },
  ...STORAGE_COLUMNS,
  {
    ...figure("Time per miss", 80, ({ fillMs }) => dim(fillMs === null ? "–" : formatLatency(fillMs))),
    hint: "The average time from a miss until the app wrote that key. It is about how long the app takes to rebuild the value.",
  },
  timeLostColumn((row) => timeLostIn([row])),
];

/** No bar, ratio or cause, since a miss is no fault here. */
export const OTHER_COLUMNS: Column<FamilyTraffic>[] = [
  {
    id: "role",
    header: "Role",
    width: "minmax(100px,1.8fr)",
    cell: (row) => <span className="truncate">{roleLabel(row)}</span>,
  },
  {
    id: "evidence",
    header: "Evidence",
    width: "minmax(0,4fr)",
    wideOnly: true,
    cell: ({ role }) => dim(role?.evidence ?? ""),
  },
  figure("Reads", 56, (row) => dim(formatCount(readsOf(row))), false),
  {
    ...figure("Absent", 48, ({ misses }) => dim(formatCount(misses))),
    hint: "Reads that found no key. Redis counts them as misses, but they are normal for these roles.",
  },
  figure("Writes", 52, ({ writes }) => dim(formatCount(writes))),
  ...STORAGE_COLUMNS.slice(1),
];
