"use client";

import { useQuery } from "@tanstack/react-query";
import { usePathname, useRouter } from "next/navigation";
import { api } from "@/components/api";
import { Select } from "@/components/ui/inputs";
import { formatCompact } from "@/lib/format";
import { useConnection, useScope } from "./use-connection";

const describeKeys = (keys: number) =>
  keys === 0 ? "empty" : `${formatCompact(keys)} ${keys === 1 ? "key" : "keys"}`;

export function DatabaseSwitcher() {
  const router = useRouter();
  const pathname = usePathname();
  const connection = useConnection();
  const { db } = useScope();
  // Asked of the connection's own database, so that a bad ?db= can still be switched away from.
  const { data = [] } = useQuery(
    api.connections.databases.queryOptions(
      { connection: connection.id, recent: true },
      { refetchInterval: 5000 },
    ),
  );
  const databases = data.some((entry) => entry.db === db) ? data : [...data, { db, keys: null }];
  return (
    <Select
      aria-label="Database"
      value={db}
      // The rest of the URL (a filter, an open key) belongs to the database being left.
      onChange={({ target }) =>
        router.push(Number(target.value) === connection.db ? pathname : `${pathname}?db=${target.value}`)
      }
      className="tabular-nums"
    >
      {databases.map((entry) => (
        <option key={entry.db} value={entry.db}>
          db {entry.db}
          {entry.keys !== null && ` · ${describeKeys(entry.keys)}`}
        </option>
      ))}
    </Select>
  );
}
