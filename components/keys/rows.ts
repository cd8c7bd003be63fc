import { type Bytes, bytesId, displayBytes } from "@/lib/bytes";
import { compareNames } from "@/lib/format";
import type { Folder } from "@/lib/schemas/keys";

interface Placed {
  id: string;
  depth: number;
}

export interface KeyRow extends Placed {
  kind: "key";
  key: Bytes;
  /** The part of the name below its folder. */
  label: Bytes;
}

export interface FolderRow extends Placed {
  kind: "folder";
  folder: Folder;
  /** Of the keys beside it. */
  share: number;
  isOpen: boolean;
  /** The count is what was seen so far. */
  isPartial: boolean;
}

/** Says what a level is waiting for or left out. */
interface NoteRow extends Placed {
  kind: "note";
  text: string;
  /** The prefix whose keys the list can show instead. */
  listPrefix?: Bytes;
}

export type Row = KeyRow | FolderRow | NoteRow;

export const keyRow = (key: Bytes, label = key, depth = 0): KeyRow => ({
  kind: "key",
  id: bytesId(key),
  key,
  label,
  depth,
});

// Numeric, so that item:9 comes before item:10.

export function sortByName<T>(items: readonly T[], nameOf: (item: T) => Bytes): T[] {
  return items
    .map((item) => {
      const name = nameOf(item);
      return { item, text: typeof name === "string" ? name : displayBytes(name) };
    })
    .sort((a, b) => compareNames(a.text, b.text))
    .map(({ item }) => item);
}

/** A key renamed on this page, or deleted where `to` is null. */
export interface Move {
  from: Bytes;
  to: Bytes | null;
}

export function applyMove(rows: readonly KeyRow[], { from, to }: Move): KeyRow[] {
  const fromId = bytesId(from);
  const moved = to === null ? [] : [keyRow(to)];
  return rows.flatMap((row) => (row.id === fromId ? moved : row.id === moved[0]?.id ? [] : row));
}
