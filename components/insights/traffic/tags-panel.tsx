import { BytesText } from "@/components/ui/bytes-text";
import { Panel } from "@/components/ui/panel";
import type { Column } from "@/components/ui/virtual-table";
import { appReads, familyId, hasSeveralDatabases, type TimeLost, timeLostIn } from "@/lib/insights/families";
import type { FamilyTraffic, Reads, Report } from "@/lib/schemas/traffic";
import { sumOf } from "@/lib/sum";
import { readColumns, timeLostColumn, writesColumn } from "./family-columns";
import { FittedTable } from "./fitted-table";
import { DatabaseTag } from "./subject";

const SHOWN_ROWS = 6.5;

interface TagTraffic extends Reads {
  id: string;
  tag: string;
  db: number;
  writes: number;
  lost: TimeLost;
}

function sumByTag(prefixes: FamilyTraffic[]): TagTraffic[] {
  const groups = new Map<string, { tag: string; db: number; rows: FamilyTraffic[] }>();
  for (const row of prefixes) {
    for (const tag of row.tags ?? []) {
      const id = familyId({ prefix: tag, db: row.db });
      groups.set(id, { tag, db: row.db, rows: [...(groups.get(id)?.rows ?? []), row] });
    }
  }
  const sums = [...groups].map(([id, { tag, db, rows }]) => ({
    id,
    tag,
    db,
    hits: sumOf(rows, (row) => appReads(row).hits),
    misses: sumOf(rows, (row) => appReads(row).misses),
    unknown: sumOf(rows, (row) => appReads(row).unknown),
    writes: sumOf(rows, ({ writes }) => writes),
    lost: timeLostIn(rows),
  }));
  return sums.sort((a, b) => b.misses - a.misses || b.hits - a.hits);
}

/** Only where a Laravel app's tagged entries were used. */
export function TagsPanel({ report }: { report: Report }) {
  const rows = sumByTag(report.prefixes);
  if (rows.length === 0) return null;
  const showsDatabase = hasSeveralDatabases(report);
  const columns: Column<TagTraffic>[] = [
    {
      id: "tag",
      header: "Tag",
      width: "minmax(96px,2fr)",
      cell: (row) => (
        <>
          <BytesText bytes={row.tag} />
          {showsDatabase && <DatabaseTag about={row} />}
        </>
      ),
    },
    ...readColumns((row: TagTraffic) => row),
    writesColumn(),
    timeLostColumn(({ lost }) => lost),
  ];
  return (
    <Panel
      title="Hits and misses by tag"
      explanation="The hits and misses of each Laravel cache tag. An entry counts once for each of its tags. Tags created after the recording began are left out."
    >
      <FittedTable
        shownRows={SHOWN_ROWS}
        label="Tags"
        rows={rows}
        columns={columns}
        rowKey={({ id }) => id}
      />
    </Panel>
  );
}
