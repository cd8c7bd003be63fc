import { parseAsBoolean, parseAsInteger, parseAsString, parseAsStringLiteral, useQueryStates } from "nuqs";
import { useMemo } from "react";
import { type MonitorFilter, monitorFilterSchema } from "@/lib/schemas/monitor";

const PARSERS = {
  command: parseAsString,
  access: parseAsStringLiteral(["read", "write"]),
  key: parseAsString,
  client: parseAsString,
  db: parseAsInteger,
  internal: parseAsBoolean,
};

/** Equal filters give equal text. */
export function filterQuery(filter: MonitorFilter): string {
  const entries = Object.entries(filter).filter(([, value]) => value !== undefined);
  const query = new URLSearchParams(entries.map(([name, value]) => [name, String(value)]));
  query.sort();
  return String(query);
}

/** The filter in the page's address. `db` there is the shell's, while the monitor sees every database. */
export function useFilter() {
  const [values, change] = useQueryStates(PARSERS, { urlKeys: { db: "database" } });
  return useMemo(() => {
    const given = Object.entries(values).filter(([, value]) => value !== null && value !== "");
    const filter = monitorFilterSchema.safeParse(Object.fromEntries(given)).data ?? {};
    const { internal: _, ...narrowing } = filter;
    return { filter, query: filterQuery(filter), isNarrowed: Object.keys(narrowing).length > 0, change };
  }, [values, change]);
}

export type FilterState = ReturnType<typeof useFilter>;
