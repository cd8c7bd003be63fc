import { type QueryKey, useInfiniteQuery } from "@tanstack/react-query";
import { useEffect, useMemo, useState } from "react";
import { compareNames } from "@/lib/format";

/** More would only slow the page; a search narrows the list. */
export const MAX_ROWS = 20_000;
const ROWS_AHEAD = 20;

export interface RowSource<Row, Cursor, Extra = unknown> {
  /** Of the call, so that refreshing the page's calls refreshes this too. */
  queryKey: QueryKey;
  fetchPage: (
    cursor: Cursor | null,
    signal: AbortSignal,
  ) => Promise<{ rows: Row[]; cursor: Cursor | null } & Extra>;
  /** Keep it the same function between renders. Rows are sorted by it within each page. */
  idOf: (row: Row) => string;
}

export interface Listed<Row> {
  id: string;
  row: Row;
  /** When its TTL was true. */
  readAtMs: number;
}

/** A paged list that loads on as it is scrolled, and for as long as it has too few rows to fill the view. */
export function useRows<Row, Cursor, Extra>({ queryKey, fetchPage, idOf }: RowSource<Row, Cursor, Extra>) {
  const query = useInfiniteQuery({
    queryKey: [...queryKey, "pages"],
    initialPageParam: null as Cursor | null,
    queryFn: async ({ pageParam, signal }) => ({
      ...(await fetchPage(pageParam as Cursor | null, signal)),
      readAtMs: Date.now(),
    }),
    getNextPageParam: ({ cursor }) => cursor,
    gcTime: 0,
  });
  const pages = query.data?.pages;
  const rows = useMemo(() => {
    const listed = (pages ?? []).flatMap(({ rows, readAtMs }) =>
      rows
        .map((row): Listed<Row> => ({ id: idOf(row), row, readAtMs }))
        .sort((a, b) => compareNames(a.id, b.id)),
    );
    return [...new Map(listed.map((one) => [one.id, one])).values()];
  }, [pages, idOf]);

  const [drawnRows, setDrawnRows] = useState(0);
  const [isStopped, setStopped] = useState(false);
  const { hasNextPage, isFetching, isError, fetchNextPage } = query;
  const wantsMore =
    hasNextPage && !isStopped && !isError && rows.length < Math.min(MAX_ROWS, drawnRows + ROWS_AHEAD);
  // biome-ignore lint/correctness/useExhaustiveDependencies: a quick page can arrive without isFetching being seen.
  useEffect(() => {
    if (wantsMore && !isFetching) void fetchNextPage();
  }, [wantsMore, isFetching, fetchNextPage, pages]);

  return {
    query,
    pages: pages ?? [],
    rows,
    isSearching: wantsMore,
    isStopped,
    setStopped,
    onRangeChange: (_: number, end: number) => setDrawnRows(end),
  };
}
