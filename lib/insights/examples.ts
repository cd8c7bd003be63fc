import { type Bytes, displayBytes, escapeBytes, fromBytes } from "@/lib/bytes";
import { formatClock } from "@/lib/format";
import type { Culprit, Example, Report } from "@/lib/schemas/traffic";

export type ExampleName = NonNullable<Example["twin"]>;

/** Of each of a name's three parts. */
const MAX_PART_BYTES = 200;

const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

/** A name for people to read, in three parts: before the marked bytes, those bytes, and after them. */
export function splitAtMark(name: Bytes, [from, to]: [number, number] = [0, 0]): [string, string, string] {
  const data = fromBytes(name);
  const isText = typeof name === "string";
  /** Moves a cut out of the middle of a character. */
  function cut(at: number, step: 1 | -1): number {
    let edge = Math.max(0, Math.min(data.length, at));
    while (isText && ((data[edge] ?? 0) & 0xc0) === 0x80) edge += step;
    return edge;
  }
  const show = (start: number, end: number) =>
    isText ? displayBytes(decoder.decode(data.subarray(start, end))) : escapeBytes(data.subarray(start, end));
  function head(start: number, end: number): string {
    const limit = cut(start + MAX_PART_BYTES, 1);
    return limit < end ? `${show(start, limit)}…` : show(start, end);
  }
  const start = cut(from, -1);
  const end = to > from ? cut(to, 1) : start;
  const first = cut(start - MAX_PART_BYTES, -1);
  return [(first > 0 ? "…" : "") + show(first, start), head(start, end), head(end, data.length)];
}

/** When the client did it, on the reader's clock. */
export const clockOf = ({ atMs }: Culprit, { startedAtMs }: Report) =>
  atMs === null ? null : formatClock(startedAtMs + atMs);
