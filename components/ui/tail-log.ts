import { plural } from "@/lib/format";
import type { Frame } from "@/lib/schemas/stream";

export const MAX_KEPT_ROWS = 10_000;
/** Of the rows as JSON. */
const MAX_KEPT_CHARACTERS = 32 * 1024 * 1024;

/** A row, or a note that stands where rows are missing. */
export type TailEntry<Row> = { id: number; size: number } & (
  | { row: Row; note?: undefined }
  | { row?: undefined; note: string }
);

export interface TailLog<Row> {
  entries: readonly TailEntry<Row>[];
  nextId: number;
  /** Since the last clear, across reconnections. */
  seen: number;
  skipped: number;
  received: number;
  /** Older rows that made room for newer ones. */
  dropped: number;
  /** The open stream's own counts, as of its last frame. */
  counted: { seen: number; skipped: number };
}

export function emptyLog<Row>(before?: TailLog<Row>): TailLog<Row> {
  const { nextId = 0, counted = { seen: 0, skipped: 0 } } = before ?? {};
  return { entries: [], nextId, seen: 0, skipped: 0, received: 0, dropped: 0, counted };
}

function append<Row>(log: TailLog<Row>, added: ({ row: Row } | { note: string })[], size: number) {
  if (added.length === 0) return log;
  const all = log.entries.concat(added.map((entry, at) => ({ ...entry, id: log.nextId + at, size })));
  let first = all.length;
  for (let room = MAX_KEPT_CHARACTERS; first > 0 && all.length - first < MAX_KEPT_ROWS && room > 0; )
    room -= all[--first]?.size ?? 0;
  const dropped = all.splice(0, first).filter(({ note }) => note === undefined).length;
  return { ...log, entries: all, nextId: log.nextId + added.length, dropped: log.dropped + dropped };
}

export function withNote<Row>(log: TailLog<Row>, note: string): TailLog<Row> {
  return append(log, [{ note }], note.length);
}

export function withFrame<Row>(
  log: TailLog<Row>,
  { seen, skipped, rows, gaps = [] }: Frame<Row>,
  { isFirst, length }: { isFirst: boolean; length: number },
): TailLog<Row> {
  const before = isFirst ? { seen: 0, skipped: 0 } : log.counted;
  const newlySkipped = skipped - before.skipped;
  const added: ({ row: Row } | { note: string })[] = rows.map((row) => ({ row }));
  for (const { afterRows, message } of gaps.toReversed()) added.splice(afterRows, 0, { note: message });
  if (newlySkipped > 0) added.push({ note: `${plural(newlySkipped, "row")} skipped: too fast to show.` });
  return {
    ...append(log, added, length / added.length),
    seen: log.seen + seen - before.seen,
    skipped: log.skipped + newlySkipped,
    received: log.received + rows.length,
    counted: { seen, skipped },
  };
}
