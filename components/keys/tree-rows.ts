import { type Bytes, bytesId, fromBytes, toBytes } from "@/lib/bytes";
import { plural } from "@/lib/format";
import type { JobStatus } from "@/lib/schemas/job";
import type { TreeLevel } from "@/lib/schemas/keys";
import { keyRow, type Row } from "./rows";

export interface Level extends JobStatus<TreeLevel> {
  /** The refresh that it belongs to. */
  revision: number;
  /** `result` covers the whole keyspace, though a newer count may be running. */
  isWhole: boolean;
}

function notesOf(level: Level | undefined, prefix: Bytes): { text: string; listPrefix?: Bytes }[] {
  if (level?.error) return [{ text: level.error }];
  if (!level?.result?.count) {
    if (level?.state === "stopped") return [{ text: "Stopped before any key was found" }];
    return [{ text: level?.state === "done" ? "No keys are left here" : "Counting…" }];
  }
  const { unlistedKeys, keyCount, keys } = level.result;
  const left = unlistedKeys + keyCount - keys.length;
  return left > 0 ? [{ text: `${plural(left, "more key")}: show as a list`, listPrefix: prefix }] : [];
}

/** The rows of a tree whose `open` folders are unfolded, and the prefixes of the levels that they show. */
export function flattenTree(levels: ReadonlyMap<string, Level>, open: ReadonlySet<string>) {
  const rows: Row[] = [];
  const prefixes: Bytes[] = [];
  function add(prefix: Bytes, depth: number): void {
    prefixes.push(prefix);
    const level = levels.get(bytesId(prefix));
    const { folders = [], keys = [], count = 0 } = level?.result ?? {};
    for (const folder of folders) {
      const id = bytesId(folder.prefix);
      const isOpen = open.has(id);
      rows.push({
        kind: "folder",
        id: `folder ${id}`,
        depth,
        folder,
        share: folder.count / count,
        isOpen,
        isPartial: !level?.isWhole,
      });
      if (isOpen) add(folder.prefix, depth + 1);
    }
    const prefixLength = fromBytes(prefix).length;
    // Under client-side sharding, one name may lie on several shards.
    for (const key of new Map(keys.map((name) => [bytesId(name), name])).values())
      rows.push(keyRow(key, toBytes(fromBytes(key).subarray(prefixLength)), depth));
    if (depth === 0 && count === 0) return;
    for (const note of notesOf(level, prefix))
      rows.push({ kind: "note", id: `note ${bytesId(prefix)}`, depth, ...note });
  }
  add("", 0);
  return { rows, prefixes };
}

/** The prefixes of the folders that hold a key, outermost first. */
export function foldersAbove(key: Bytes, separator: string): Bytes[] {
  const name = fromBytes(key);
  const mark = fromBytes(separator);
  const prefixes: Bytes[] = [];
  for (let at = 0; at + mark.length <= name.length; at++) {
    if (!mark.every((byte, offset) => name[at + offset] === byte)) continue;
    at += mark.length - 1;
    prefixes.push(toBytes(name.subarray(0, at + 1)));
  }
  return prefixes;
}
