import { parseAsInteger, parseAsString, useQueryStates } from "nuqs";
import { useState } from "react";
import { Panel } from "@/components/ui/panel";
import { Segmented } from "@/components/ui/segmented";
import type { Column } from "@/components/ui/virtual-table";
import { appReads, familyId, hasSeveralDatabases, isCache } from "@/lib/insights/families";
import { METHOD_LABELS } from "@/lib/insights/words";
import { type FamilyTraffic, type Report, readsOf } from "@/lib/schemas/traffic";
import { CACHE_COLUMNS, nameColumn, OTHER_COLUMNS } from "./family-columns";
import { FamilyDetail } from "./family-detail";
import { FamilyRole, type RoleCorrection } from "./family-role";
import { FittedTable } from "./fitted-table";

const SHOWN_ROWS = 10.5;
const ORDERS = {
  misses: (row: FamilyTraffic) => appReads(row).misses,
  lost: ({ lostMs }: FamilyTraffic) => lostMs,
  reads: (row: FamilyTraffic) => readsOf(appReads(row)),
  writes: ({ writes }: FamilyTraffic) => writes,
};
/** `db` is taken: it is the database of the whole page. */
const CHOSEN_FAMILY = { prefix: parseAsString, prefixDb: parseAsInteger };

interface FamiliesProps {
  report: Report;
  correction: RoleCorrection;
}

interface FamilyTableProps extends FamiliesProps {
  label: string;
  rows: FamilyTraffic[];
  columns: Column<FamilyTraffic>[];
  opensFirst?: boolean;
}

function FamilyTable({ report, correction, label, rows, columns, opensFirst }: FamilyTableProps) {
  const [{ prefix, prefixDb }, choose] = useQueryStates(CHOSEN_FAMILY);
  const chosen = rows.findIndex((row) => row.prefix === prefix && row.db === (prefixDb ?? row.db));
  const activeIndex = opensFirst ? Math.max(0, chosen) : chosen;
  const open = rows[activeIndex];
  const chooseRow = (row: FamilyTraffic) => choose({ prefix: row.prefix, prefixDb: row.db });
  return (
    <>
      <FittedTable
        shownRows={SHOWN_ROWS}
        label={label}
        rows={rows}
        columns={[nameColumn(hasSeveralDatabases(report)), ...columns]}
        rowKey={familyId}
        activeIndex={activeIndex}
        onActivate={chooseRow}
      />
      {open && (
        <section aria-label={isCache(open) ? "Chosen key family" : "Chosen other key family"}>
          {/* The family stays chosen when its new role moves it to the other table. */}
          <FamilyRole row={open} report={report} correction={correction} onCorrect={() => chooseRow(open)} />
          {isCache(open) && <FamilyDetail row={open} report={report} />}
        </section>
      )}
    </>
  );
}

export function CacheFamiliesPanel(props: FamiliesProps) {
  const { prefixes, method, cache } = props.report;
  // By misses, since the time lost is unknown for a family that is never filled, which is often the worst.
  const [order, setOrder] = useState<keyof typeof ORDERS>("misses");
  const rows = prefixes.filter(isCache).sort((a, b) => ORDERS[order](b) - ORDERS[order](a));
  if (rows.length === 0) return null;
  return (
    <Panel
      title="Hits and misses by key family"
      explanation={`A key family is a set of keys whose names share a pattern. ${cache ? "These families are used as a cache, and a hit is a read that spared the app a rebuild." : "A hit is a read whose key existed."} Time lost adds up the time from each miss until the app wrote that key. The figures cover every database. Method: ${METHOD_LABELS[method].toLowerCase()}.`}
      aside={
        <Segmented
          label="Sort by"
          value={order}
          options={["misses", "lost", "reads", "writes"]}
          labels={{ misses: "Misses", lost: "Time lost", reads: "Reads", writes: "Writes" }}
          onChange={setOrder}
        />
      }
    >
      <FamilyTable {...props} label="Key families" rows={rows} columns={CACHE_COLUMNS} opensFirst />
    </Panel>
  );
}

export function OtherFamiliesPanel(props: FamiliesProps) {
  const trafficOf = (row: FamilyTraffic) => readsOf(row) + row.writes;
  const rows = props.report.prefixes
    .filter((row) => !isCache(row))
    .sort((a, b) => b.misses - a.misses || trafficOf(b) - trafficOf(a));
  if (rows.length === 0) return null;
  return (
    <Panel
      title="Not a cache"
      explanation="Hotset tells what each key family is for by how its keys are used, and by the names of known libraries. Choose a row to correct its role."
      aside={<span className="text-muted text-xs">Their misses are left out of the verdict.</span>}
    >
      <FamilyTable {...props} label="Other key families" rows={rows} columns={OTHER_COLUMNS} />
    </Panel>
  );
}
