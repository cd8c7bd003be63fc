import { type Bytes, displayBytes } from "@/lib/bytes";
import { KeyPrefix } from "@/lib/key-prefix";
import type { MessageRow } from "@/lib/schemas/pubsub";

type Entry = { row: MessageRow; note?: undefined } | { row?: undefined; note: string };

/** Finds text in a channel or message, in any case. Each row is searched once, however often it is shown. */
export function messageMatcher(text: string): (row: MessageRow) => boolean {
  const wanted = text.toLowerCase();
  const holds = (bytes: Bytes) =>
    (typeof bytes === "string" ? bytes : displayBytes(bytes)).toLowerCase().includes(wanted);
  const known = new WeakMap<MessageRow, boolean>();
  return (row) => {
    const isMatch = known.get(row) ?? (holds(row.channel) || holds(row.message));
    known.set(row, isMatch);
    return isMatch;
  };
}

/** JSON Lines: a header, then each message or gap. */
export function messageLines(entries: readonly Entry[]): string[] {
  const records = entries.map(({ row, note }) => (row ? { ...row, at: new Date(row.at) } : { gap: note }));
  return [{ format: "hotset-messages", version: 1 }, ...records].map(
    (record) => `${JSON.stringify(record)}\n`,
  );
}

/** The key that a key event is about. Only its channel still has the key prefix. */
export function keyOfEvent(row: MessageRow, prefix = KeyPrefix.NONE): { key: Bytes; db: number } | null {
  if (typeof row.channel !== "string" || row.messageBytes || row.channelBytes) return null;
  const [, form, db, rest = ""] = /^__key(event|space)@(\d+)__:(.*)$/s.exec(row.channel) ?? [];
  const key = form === "event" ? row.message : prefix.hide(rest);
  return form && key !== null ? { key, db: Number(db) } : null;
}
