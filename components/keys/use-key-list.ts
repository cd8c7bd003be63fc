import { keepPreviousData, useInfiniteQuery } from "@tanstack/react-query";
import { useEffect, useMemo, useState } from "react";
import { client, type Outputs, problemOf } from "@/components/api";
import { useKeyPrefix, useScope } from "@/components/shell/use-connection";
import { type KeyRow, keyRow, sortByName } from "./rows";
import { isFiltered, type Search } from "./use-search";

/** A search goes on by itself until it has this many keys, and from there as the list is scrolled. */
const UNASKED_KEYS = 25_000;
const ROWS_AHEAD = 500;
export const MAX_LISTED_KEYS = 200_000;
/** The first page is short, so that rows show at once; later ones are long enough to be efficient. */
const FIRST_PAGE = { limit: 200, waitMs: 60 };
const LATER_PAGE = { limit: 3000, waitMs: 300 };

type Page = Outputs["keys"]["search"];

/** Rows keep their place while more arrive. A list that was completed unasked is then sorted as a whole. */
function rowsOf(pages: Page[]): KeyRow[] {
  const byId = new Map<string, KeyRow>();
  let sizeBeforeLast = 0;
  for (const { keys } of pages) {
    sizeBeforeLast = byId.size;
    for (const row of keys.map((key) => keyRow(key))) byId.set(row.id, row);
  }
  const rows = [...byId.values()];
  return pages.at(-1)?.cursor === null && sizeBeforeLast < UNASKED_KEYS
    ? sortByName(rows, ({ key }) => key)
    : rows;
}

export function useKeyList(search: Search, revision: number) {
  const { filter } = search;
  const scope = useScope();
  const queryKey = ["key-list", scope, filter, revision];
  const id = JSON.stringify(queryKey);
  const [stoppedId, setStoppedId] = useState<string | null>(null);
  const [scrolledTo, setScrolledTo] = useState(0);
  const query = useInfiniteQuery({
    queryKey,
    async queryFn({ pageParam: cursor, signal }) {
      const page = await client.keys.search.query(
        { ...scope, ...filter, cursor, ...(cursor ? LATER_PAGE : FIRST_PAGE) },
        { signal },
      );
      return { ...page, keys: sortByName(page.keys, (key) => key) };
    },
    initialPageParam: "",
    getNextPageParam: ({ cursor }) => cursor,
    placeholderData: keepPreviousData,
    structuralSharing: false,
    gcTime: 0,
    // Refetching would scan everything again. The page starts afresh when the connection comes back.
    refetchInterval: false,
  });
  const { data, error, hasNextPage, isFetching, isPlaceholderData, fetchNextPage } = query;
  const pages = data?.pages;
  const rows = useMemo(() => rowsOf(pages ?? []), [pages]);

  const isStopped = stoppedId === id;
  const last = pages?.at(-1);
  // Listing ahead is pointless where it is known that the list cannot be completed.
  const listsAll = !useKeyPrefix().isSet && !isFiltered(search);
  const unasked = listsAll && (last?.totalKeys ?? 0) > UNASKED_KEYS ? 0 : UNASKED_KEYS;
  const wanted = Math.min(MAX_LISTED_KEYS, Math.max(unasked, scrolledTo + ROWS_AHEAD));
  const goesOn = hasNextPage && !error && !isStopped && !isPlaceholderData && rows.length < wanted;
  const pageCount = pages?.length;
  useEffect(() => {
    if (goesOn && !isFetching && pageCount) void fetchNextPage();
  }, [goesOn, isFetching, pageCount, fetchNextPage]);

  const isComplete = last?.cursor === null && !isPlaceholderData;
  const skipped = new Map(pages?.flatMap((page) => page.skipped).map((gap) => [gap.node, gap]));
  return {
    rows,
    last,
    problem: error && problemOf(error),
    isComplete,
    isStopped,
    isSearching: !isStopped && (goesOn || isFetching),
    skipped: last?.cursor === null ? last.skipped : [...skipped.values()],
    forbiddenKeys: pages?.reduce((sum, page) => sum + page.forbiddenKeys, 0) ?? 0,
    setScrolledTo,
    stop: () => setStoppedId(id),
    resume() {
      setStoppedId(null);
      if (error || isComplete) void (pages && !isComplete ? fetchNextPage() : query.refetch());
    },
  };
}
