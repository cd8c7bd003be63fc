"use client";

import { useRef, useState } from "react";
import { api, queryClient } from "@/components/api";
import { ImportButton } from "@/components/bulk/import-button";
import { Loading } from "@/components/ui/query-boundary";
import { SplitPane } from "@/components/ui/split-pane";
import { type Bytes, bytesId } from "@/lib/bytes";
import { KeyList } from "./key-list";
import { KeyTree } from "./key-tree";
import { KeysToolbar } from "./keys-toolbar";
import { NoOpenKey } from "./no-open-key";
import { OnRecovery } from "./on-recovery";
import { SelectionMenu } from "./selection-menu";
import { TickedBar } from "./ticked-bar";
import { useKeysUrl } from "./use-keys-url";
import { useSearch } from "./use-search";
import { useTicks } from "./use-ticks";

export function KeysPage() {
  const url = useKeysUrl();
  const search = useSearch(url.q, url.type);
  const viewId = JSON.stringify([search?.filter, url.view, url.separator]);
  const ticks = useTicks(viewId);
  const grid = useRef<HTMLDivElement>(null);
  const [guessedSeparator, setGuessedSeparator] = useState("");
  const [revision, setRevision] = useState(0);
  const [changes, setChanges] = useState<ReadonlyMap<string, Bytes | null>>(new Map());

  function refresh() {
    setRevision((last) => last + 1);
    setChanges(new Map());
    void queryClient.invalidateQueries(api.keys.describe.pathFilter());
  }

  function afterBulk() {
    ticks.clear();
    refresh();
  }

  function list() {
    if (!search) return <Loading />;
    const table = { ticks, ref: grid, openId: url.key === null ? null : bytesId(url.key) };
    const view = { search, revision, url, table };
    if (url.view === "list" || search.isExact) return <KeyList {...view} changes={changes} />;
    return <KeyTree key={viewId} {...view} onRefresh={refresh} onSeparator={setGuessedSeparator} />;
  }

  return (
    <>
      <OnRecovery run={refresh} />
      <KeysToolbar
        url={url}
        guessedSeparator={guessedSeparator}
        onRefresh={refresh}
        onFocusRows={() => grid.current?.focus()}
      >
        {search && <SelectionMenu ticks={ticks} search={search} onChanged={afterBulk} />}
        <ImportButton onChanged={afterBulk} />
      </KeysToolbar>
      <SplitPane
        showDetail={url.key !== null}
        list={
          <>
            {list()}
            <TickedBar ticks={ticks} />
          </>
        }
        detail={<NoOpenKey />}
      />
    </>
  );
}
