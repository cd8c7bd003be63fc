import { HotsetError } from "@/lib/errors";
import { formatSize } from "@/lib/format";
import { type ByteSource, textChunks } from "./text-stream";

export interface Line {
  /** As an editor counts: from 1, blank lines included. */
  number: number;
  /** Without the line ending. It shares its chunk's memory, so copy what is kept for long. */
  bytes: Buffer;
}

const LF = 0x0a;
const CR = 0x0d;
const DEFAULT_MAX_LINE_BYTES = 1024 * 1024;

function isBlank(bytes: Buffer): boolean {
  for (let at = 0; at < bytes.length; at++) if (bytes[at] !== 0x20 && bytes[at] !== 9) return false;
  return true;
}

/** The first line ending decides whether CR alone ends a line, since elsewhere it may be data. */
async function* withLineFeeds(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let ending: number | undefined;
  let heldReturns = 0;
  for await (const chunk of chunks) {
    let data = chunk;
    if (ending === undefined) {
      if (heldReturns > 0) data = Buffer.concat([Buffer.alloc(heldReturns, CR), chunk]);
      const [, returns = "", next] = /(?=[\r\n])(\r{0,2})(.)?/s.exec(data.toString("latin1")) ?? [];
      heldReturns = next === undefined ? returns.length : 0;
      if (next === undefined) data = data.subarray(0, data.length - heldReturns);
      else ending = next === "\n" ? LF : CR;
    }
    yield ending === CR ? Buffer.from(data.map((byte) => (byte === CR ? LF : byte))) : data;
  }
}

/**
 * The lines of a text file as people save it: with a byte-order mark, in UTF-16, with CRLF, or gzipped.
 * Blank lines are left out. They come in batches, because awaiting each line would cost more than reading
 * it, and the source is read only as fast as they are taken.
 */
export async function* readLines(
  source: ByteSource,
  { maxLineBytes = DEFAULT_MAX_LINE_BYTES } = {},
): AsyncGenerator<Line[]> {
  let number = 1;
  let unfinished: Buffer[] = [];
  let unfinishedBytes = 0;

  function finish(last: Buffer, lines: Line[]): void {
    let bytes = last;
    if (unfinished.length > 0) {
      bytes = Buffer.concat([...unfinished, last]);
      unfinished = [];
      unfinishedBytes = 0;
    }
    while (bytes[bytes.length - 1] === CR) bytes = bytes.subarray(0, -1);
    if (!isBlank(bytes)) lines.push({ number, bytes });
    number++;
  }

  for await (const chunk of withLineFeeds(textChunks(source))) {
    const lines: Line[] = [];
    let start = 0;
    for (let end = chunk.indexOf(LF); end >= 0; end = chunk.indexOf(LF, start)) {
      if (unfinishedBytes + end - start > maxLineBytes) break;
      finish(chunk.subarray(start, end), lines);
      start = end + 1;
    }
    if (lines.length > 0) yield lines;
    if (start < chunk.length) unfinished.push(chunk.subarray(start));
    unfinishedBytes += chunk.length - start;
    if (unfinishedBytes > maxLineBytes)
      throw new HotsetError(
        "limit",
        `Line ${number} is longer than the limit of ${formatSize(maxLineBytes)}.`,
      );
  }
  const lines: Line[] = [];
  finish(Buffer.alloc(0), lines);
  if (lines.length > 0) yield lines;
}
