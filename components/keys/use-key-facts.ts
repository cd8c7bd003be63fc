import { useQuery } from "@tanstack/react-query";
import { useEffect, useState } from "react";
import { api } from "@/components/api";
import { useScope } from "@/components/shell/use-connection";
import { type Bytes, bytesId, fromBytesId } from "@/lib/bytes";
import type { KeyFacts } from "@/lib/schemas/keys";

/** Rows that scroll past quicker than this are never asked about. */
const SETTLE_MS = 40;
/** Kept so that scrolling back shows something at once. */
const MAX_REMEMBERED = 2000;

export interface KnownFacts extends KeyFacts {
  readAt: number;
}

/** Type, TTL and memory by `bytesId`, read for the rows in view and no others. */
export function useKeyFacts(inView: Bytes[]): ReadonlyMap<string, KnownFacts> {
  const scope = useScope();
  const [known, setKnown] = useState(new Map<string, KnownFacts>());
  const [keys, setKeys] = useState<Bytes[]>([]);

  const ids = JSON.stringify(inView.map(bytesId));
  useEffect(() => {
    const timer = setTimeout(() => setKeys(JSON.parse(ids).map(fromBytesId)), SETTLE_MS);
    return () => clearTimeout(timer);
  }, [ids]);

  const { data, dataUpdatedAt: readAt } = useQuery(
    api.keys.describe.queryOptions({ ...scope, keys }, { enabled: keys.length > 0, gcTime: 0 }),
  );
  useEffect(() => {
    if (!data) return;
    setKnown((earlier) => {
      const next = new Map(earlier.size > MAX_REMEMBERED ? [] : earlier);
      for (const facts of data) next.set(bytesId(facts.key), { ...facts, readAt });
      return next;
    });
  }, [data, readAt]);
  return known;
}
