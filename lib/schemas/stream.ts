import type { Problem } from "@/lib/errors";

/** A break in a stream: what happened during it was not seen, so it is in no count. */
export interface Gap {
  /** How many of the frame's rows came before it. */
  afterRows: number;
  message: string;
}

/** What every frame of a stream holds. A stream adds its own fields. */
export interface Frame<Row> {
  /** Since the stream opened. */
  seen: number;
  /** Since the stream opened: rows that were due, but left out because they came too fast for the reader. */
  skipped: number;
  rows: Row[];
  gaps?: Gap[];
  /** Only in the last frame, where the server ended the stream. */
  ended?: Problem;
}
