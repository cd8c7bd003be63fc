import { useState } from "react";
import type { Frame } from "@/lib/schemas/stream";
import { emptyLog, type TailLog, withFrame, withNote } from "./tail-log";

/** The newest rows of a stream. It is a sink for `useStream`, and the state of a `TailTable`. */
export function useTail<Row>() {
  const [log, setLog] = useState<TailLog<Row>>(emptyLog);
  // A pause holds the view still. Rows keep arriving behind it.
  const [held, setHeld] = useState<TailLog<Row> | null>(null);
  const { entries, dropped, received } = held ?? log;
  return {
    entries,
    dropped,
    seen: log.seen,
    skipped: log.skipped,
    isPaused: held !== null,
    /** Rows that arrived during the pause. */
    waiting: log.received - received,
    pause: () => setHeld(held ?? log),
    resume: () => setHeld(null),
    clear() {
      setLog(emptyLog);
      setHeld(null);
    },
    onFrame: (frame: Frame<Row>, info: { isFirst: boolean; length: number }) =>
      setLog((current) => withFrame(current, frame, info)),
    onGap: (message: string) => setLog((current) => withNote(current, message)),
  };
}

export type TailState<Row> = ReturnType<typeof useTail<Row>>;
