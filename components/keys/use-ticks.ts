import { useState } from "react";
import { toast } from "sonner";
import type { Bytes } from "@/lib/bytes";
import { formatCount } from "@/lib/format";
import { MAX_SELECTED_KEYS } from "@/lib/schemas/keys";
import type { FolderRow, Row } from "./rows";

interface Ticked {
  keys: ReadonlyMap<string, Bytes>;
  /** A folder stands for keys that are not listed, so it is ticked alone. */
  folder: FolderRow | null;
}

const NONE: Ticked = { keys: new Map(), folder: null };

/** The ticked rows. They belong to one `view`, so that nothing out of sight stays ticked after a new search. */
export function useTicks(view: string) {
  const [state, setState] = useState({ view, ...NONE });
  if (state.view !== view) setState({ view, ...NONE });
  const { keys, folder } = state;
  const has = (row: Row) => keys.has(row.id) || folder?.id === row.id;

  function set(rows: readonly Row[], isTicked: boolean): void {
    const next = new Map(keys);
    for (const row of rows) {
      if (row.kind !== "key") continue;
      if (!isTicked) next.delete(row.id);
      else if (next.size < MAX_SELECTED_KEYS || next.has(row.id)) next.set(row.id, row.key);
      else {
        toast.info(
          `At most ${formatCount(MAX_SELECTED_KEYS)} keys can be ticked. With none ticked, actions apply to the whole search.`,
        );
        break;
      }
    }
    setState({ view, keys: next, folder: null });
  }

  return {
    keys,
    folder,
    has,
    set,
    toggle(row: Row) {
      if (row.kind === "folder") setState({ view, ...NONE, folder: has(row) ? null : row });
      else set([row], !has(row));
    },
    clear: () => setState({ view, ...NONE }),
  };
}

export type Ticks = ReturnType<typeof useTicks>;
