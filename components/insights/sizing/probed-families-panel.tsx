import { useState } from "react";
import { Badge } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { FigureTable, INSET_CELLS } from "@/components/ui/figure-table";
import { Explain, Panel } from "@/components/ui/panel";
import { formatCompact, formatRate, formatSize, orUnknown, plural } from "@/lib/format";
import type { ProbedFamily, Sizing } from "@/lib/schemas/sizing";

interface Column {
  name: string;
  /** How the figure is known. */
  about: string;
  of(family: ProbedFamily): string;
}

const FIRST_ROWS = 8;

/** A few keys in half a minute do not bear three digits. */
const roughRate = (perSecond: number) =>
  formatRate(perSecond > 0 ? Math.max(0.1, Math.round(10 * perSecond) / 10) : 0);

const STORED: Column[] = [
  {
    name: "Keys",
    about: "The probed keys of this family, scaled up to all keys.",
    of: ({ keys }) => formatCompact(keys),
  },
  {
    name: "Memory",
    about: "MEMORY USAGE of the probed keys, scaled up.",
    of: ({ bytes }) => formatSize(bytes),
  },
  {
    name: "Unused for an hour",
    about:
      "The memory of the keys whose idle time is an hour or more. Under LFU and LRM, Redis does not keep the time of the last read.",
    of: ({ longIdleBytes }) => orUnknown(longIdleBytes, formatSize),
  },
];

const WATCHED: Column[] = [
  {
    name: "Used",
    about:
      "Keys whose idle time fell, or whose LFU counter rose, between two probes. A key counts once, however often it was used, and a write looks the same as a read.",
    of: ({ usedPerSecond }) => orUnknown(usedPerSecond, roughRate),
  },
  {
    name: "Evicted",
    about: "Redis's own count of evictions, shared out as the probed keys that went before their time are.",
    of: ({ evictedPerSecond }) => orUnknown(evictedPerSecond, roughRate),
  },
  {
    name: "Expired",
    about:
      "Keys whose TTL was due to run out between two probes. A key counts once, so a very short TTL is undercounted.",
    of: ({ expiredPerSecond }) => orUnknown(expiredPerSecond, roughRate),
  },
];

export function ProbedFamiliesPanel({ probes }: { probes: NonNullable<Sizing["probes"]> }) {
  const { families, withMonitor, keys, storedKeys } = probes;
  const [showsAll, setShowsAll] = useState(false);
  const shown = showsAll ? families : families.slice(0, FIRST_ROWS);
  const columns = withMonitor ? STORED : [...STORED, ...WATCHED];
  return (
    <Panel
      title="What the memory holds"
      aside={<Badge>{keys < storedKeys ? `Sampled: ${plural(keys, "key")}` : "Every key probed"}</Badge>}
    >
      <div className="overflow-x-auto pb-1">
        <FigureTable
          className={INSET_CELLS}
          head={
            <>
              <th>Key family</th>
              {columns.map(({ name, about }) => (
                <th key={name}>
                  <span className="inline-flex items-center gap-1.5">
                    {name}
                    <Explain about={name}>{about}</Explain>
                  </span>
                </th>
              ))}
            </>
          }
        >
          <tbody>
            {shown.map((family) => (
              <tr key={family.prefix} className="border-t">
                <th scope="row" title={family.prefix} className="max-w-64 truncate font-mono">
                  {family.prefix}
                </th>
                {columns.map(({ name, of }) => (
                  <td key={name}>{of(family)}</td>
                ))}
              </tr>
            ))}
          </tbody>
        </FigureTable>
      </div>
      {shown.length < families.length && (
        <div className="border-t px-3 py-2">
          <Button onClick={() => setShowsAll(true)}>Show all {families.length}</Button>
        </div>
      )}
    </Panel>
  );
}
