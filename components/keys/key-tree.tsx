import { useEffect, useEffectEvent, useMemo, useState } from "react";
import { Button } from "@/components/ui/button";
import { Loading, ProblemState } from "@/components/ui/query-boundary";
import { type Bytes, bytesId } from "@/lib/bytes";
import { formatPercent } from "@/lib/format";
import { globStartingWith } from "@/lib/glob";
import type { JobStatus } from "@/lib/schemas/job";
import type { TreeLevel } from "@/lib/schemas/keys";
import type { ViewProps } from "./key-list";
import { KeyTable } from "./key-table";
import { LevelCounter } from "./level-counter";
import { writeQuery } from "./query";
import { type Row, sortByName } from "./rows";
import { countOf, Gaps, NoKeys, ScanProgress, StatusBar } from "./scan-status";
import { flattenTree, foldersAbove, type Level } from "./tree-rows";

/** Each open folder is one pass over the keyspace; the others wait their turn. */
const MAX_COUNTS_AT_ONCE = 3;
/** They are kept in the address. Opening more closes the oldest. */
const MAX_OPEN_FOLDERS = 50;
const ROOT = bytesId("");

function nextLevel(old: Level | undefined, status: JobStatus<TreeLevel>, revision: number): Level {
  // Whole counts stay on screen until newer whole ones replace them.
  if (old?.isWhole && status.state !== "done")
    return { ...status, revision, result: old.result, isWhole: true };
  const result = status.result && {
    ...status.result,
    folders: sortByName(status.result.folders, ({ name }) => name),
    keys: sortByName(status.result.keys, (key) => key),
  };
  return { ...status, revision, result, isWhole: status.state === "done" && result?.skipped.length === 0 };
}

interface KeyTreeProps extends ViewProps {
  onRefresh: () => void;
  /** Tells which separator was guessed. */
  onSeparator: (separator: string) => void;
}

/** Give it a new key when the search or the chosen separator changes. */
export function KeyTree({ search, revision, url, table, onRefresh, onSeparator }: KeyTreeProps) {
  const [levels, setLevels] = useState<ReadonlyMap<string, Level>>(new Map());
  const { rows, prefixes } = useMemo(() => flattenTree(levels, new Set(url.open)), [levels, url.open]);
  const root = levels.get(ROOT);
  const separator = url.separator ?? root?.result?.separator;
  const levelOf = (prefix: Bytes) => levels.get(bytesId(prefix));
  const due = prefixes.filter(
    (prefix) => levelOf(prefix)?.revision !== revision || levelOf(prefix)?.state === "running",
  );

  function setOpen(folders: Bytes[], isOpen: boolean) {
    const ids = folders.map(bytesId);
    void url.set(({ open }) => ({
      open: [...open.filter((id) => !ids.includes(id)), ...(isOpen ? ids : [])].slice(-MAX_OPEN_FOLDERS),
    }));
  }

  function record(prefix: Bytes, status: JobStatus<TreeLevel>) {
    const id = bytesId(prefix);
    setLevels((known) => new Map(known).set(id, nextLevel(known.get(id), status, revision)));
    // A lone folder, such as an application's prefix, is only a click in the way.
    const [first] = status.result?.folders ?? [];
    const isFirstCount = status.state === "done" && !levelOf(prefix)?.isWhole;
    if (isFirstCount && first && first.count === status.result?.count) setOpen([first.prefix], true);
  }

  const reveal = useEffectEvent((by: string) => url.key !== null && setOpen(foldersAbove(url.key, by), true));
  useEffect(() => {
    if (separator && table.openId !== null) reveal(separator);
  }, [separator, table.openId]);

  useEffect(() => {
    if (separator && !url.separator) onSeparator(separator);
  }, [separator, url.separator, onSeparator]);

  function open(row: Row) {
    if (row.kind === "key") url.showKey(row.key);
    else if (row.kind === "folder") setOpen([row.folder.prefix], !row.isOpen);
    else if (row.listPrefix !== undefined) {
      // One glob cannot hold both a folder and a search, and the search is what was asked for.
      const q = search.text || (row.listPrefix === "" ? null : writeQuery(globStartingWith(row.listPrefix)));
      void url.set({ view: "list", q }, { history: "push" });
    }
  }

  function stop() {
    for (const prefix of due)
      record(prefix, { progress: 0, result: null, ...levelOf(prefix), state: "stopped", error: null });
  }

  const shown = prefixes.flatMap((prefix) => levelOf(prefix) ?? []);
  const progress =
    due.reduce<number>(
      (sum, prefix) => sum + (levelOf(prefix)?.state === "running" ? (levelOf(prefix)?.progress ?? 0) : 0),
      0,
    ) / due.length;
  const found = countOf(root?.result?.count ?? 0, search);
  const isCutShort = shown.some(({ state }) => state === "stopped" || state === "failed");

  function body() {
    if (rows.length > 0) return <KeyTable {...table} rows={rows} mark={search.plainText} onOpen={open} />;
    if (due.length > 0) return <Loading>Counting…</Loading>;
    if (root?.error)
      return <ProblemState problem={{ code: "redis", message: root.error }} onRetry={onRefresh} />;
    return <NoKeys search={search} isComplete={Boolean(root?.isWhole)} url={url} />;
  }

  return (
    <>
      {due.slice(0, MAX_COUNTS_AT_ONCE).map((prefix) => (
        <LevelCounter
          key={`${revision} ${bytesId(prefix)}`}
          input={{ ...search.filter, prefix, separator }}
          onStatus={(status) => record(prefix, status)}
        />
      ))}
      <Gaps
        skipped={shown.map(({ result }) => result?.skipped ?? []).find(({ length }) => length > 0) ?? []}
        forbiddenKeys={root?.result?.forbiddenKeys ?? 0}
        onRetry={onRefresh}
      />
      {body()}
      {due.length > 0 ? (
        <ScanProgress progress={progress} onStop={stop}>
          {root?.isWhole ? found : `${found} so far`} · counting, {formatPercent(progress, 0)}
        </ScanProgress>
      ) : (
        <StatusBar action={isCutShort && <Button onClick={onRefresh}>Count again</Button>}>
          {root?.isWhole ? found : `${found} so far`}
          {isCutShort && " · counting was cut short"}
        </StatusBar>
      )}
    </>
  );
}
