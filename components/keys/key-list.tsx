import { useMemo } from "react";
import { useKeyPrefix } from "@/components/shell/use-connection";
import { Button } from "@/components/ui/button";
import { Notice } from "@/components/ui/notice";
import { Loading, ProblemState } from "@/components/ui/query-boundary";
import { formatCount, formatPercent } from "@/lib/format";
import { KeyTable, type TableControls } from "./key-table";
import { asPlainText } from "./query";
import { applyMove, type Move } from "./rows";
import { countOf, Gaps, NoKeys, ScanProgress, StatusBar } from "./scan-status";
import { MAX_LISTED_KEYS, useKeyList } from "./use-key-list";
import type { KeysUrl } from "./use-keys-url";
import { isFiltered, type Search } from "./use-search";

export interface ViewProps {
  search: Search;
  /** Goes up with each refresh. */
  revision: number;
  url: KeysUrl;
  table: TableControls;
}

interface KeyListProps extends ViewProps {
  /** Made since the scan began. */
  moves: Move[];
}

export function KeyList({ search, revision, url, table, moves }: KeyListProps) {
  const list = useKeyList(search, revision);
  const prefix = useKeyPrefix();
  const { last, problem, isComplete, isSearching, skipped } = list;
  const rows = useMemo(() => moves.reduce(applyMove, list.rows), [list.rows, moves]);
  if (!last) return problem ? <ProblemState problem={problem} onRetry={list.resume} /> : <Loading />;

  const found = countOf(rows.length, search);
  const share = `${formatPercent(last.progress, 0)} of ${last.totalKeys === null ? "the" : formatCount(last.totalKeys)} keys`;
  const soFar =
    isFiltered(search) || prefix.isSet || last.totalKeys === null
      ? `${found} in ${share}`
      : `${formatCount(rows.length)} of ${countOf(last.totalKeys, search)}`;

  function status() {
    if (search.isExact) {
      const widen = (
        <Button onClick={() => url.set({ q: asPlainText(search.text) })}>Find names containing it</Button>
      );
      return <StatusBar action={widen}>Exact name, found without a scan</StatusBar>;
    }
    if (isComplete) return <StatusBar>{found}</StatusBar>;
    if (isSearching) {
      return (
        <ScanProgress progress={last?.progress ?? 0} onStop={list.stop}>
          {soFar}
        </ScanProgress>
      );
    }
    if (list.isStopped)
      return (
        <StatusBar action={<Button onClick={list.resume}>Continue</Button>}>Stopped at {soFar}</StatusBar>
      );
    if (problem) return <StatusBar>{found} so far</StatusBar>;
    const isFull = rows.length >= MAX_LISTED_KEYS;
    return (
      <StatusBar>
        {soFar}, unsorted · {isFull ? "the list is full, so narrow the search" : "scroll for more"}
      </StatusBar>
    );
  }

  return (
    <>
      <Gaps skipped={skipped} forbiddenKeys={list.forbiddenKeys} onRetry={list.resume} />
      {problem && skipped.length === 0 && (
        <Notice tone="warn" flush action={<Button onClick={list.resume}>Try again</Button>}>
          The search was cut short. {problem.message}
        </Notice>
      )}
      {rows.length > 0 ? (
        <KeyTable
          // A new search starts at the top.
          key={JSON.stringify(search.filter)}
          {...table}
          rows={rows}
          mark={search.plainText}
          onOpen={(row) => row.kind === "key" && url.showKey(row.key)}
          onScrolledTo={list.setScrolledTo}
        />
      ) : isSearching ? (
        <Loading>Searching…</Loading>
      ) : (
        <NoKeys search={search} isComplete={isComplete} url={url} />
      )}
      {status()}
    </>
  );
}
