import { useEffect, useEffectEvent, useState } from "react";
import { fetchRoute, problemOf, retryInMs } from "@/components/api";
import { HotsetError, type Problem } from "@/lib/errors";
import type { Frame } from "@/lib/schemas/stream";
import { readEvents } from "@/lib/sse";

export interface StreamStatus {
  /** `ended` is the server's decision, and `refused` came before any frame. Both wait for `retry`. */
  state: "off" | "connecting" | "live" | "reconnecting" | "ended" | "refused";
  problem: Problem | null;
}

export interface StreamSink<F> {
  /** Counts start again at each `isFirst`. `length` is that of the frame's JSON. */
  onFrame(frame: F, info: { isFirst: boolean; length: number }): void;
  /** The stream was closed for a while, and is open again. */
  onGap(message: string): void;
}

/**
 * Follows the stream at `path` (below /api), or none for null. It uses fetch, because EventSource hides
 * the reason for a refusal. A hidden tab lets go of its stream: browsers allow only six to one server.
 */
export function useStream<F extends Frame<unknown>>(path: string | null, sink: StreamSink<F>) {
  const [status, setStatus] = useState<StreamStatus & { of?: string }>({ state: "off", problem: null });
  const [attempt, setAttempt] = useState(0);
  const onFrame = useEffectEvent(sink.onFrame);
  const onGap = useEffectEvent(sink.onGap);
  const run = `${attempt} ${path}`;

  useEffect(() => {
    if (path === null) return;
    let reading: AbortController | undefined;
    let timer: ReturnType<typeof setTimeout> | undefined;
    let isOver = false;
    let wasLive = false;
    let gap = "";
    const report = (state: StreamStatus["state"], problem: Problem | null = null) =>
      setStatus({ state, problem, of: run });

    async function read(from: string, signal: AbortSignal): Promise<Problem> {
      const { body } = await fetchRoute(from, { signal });
      let isFirst = true;
      try {
        for await (const text of body ? readEvents(body) : []) {
          if (signal.aborted) break;
          const frame: F = JSON.parse(text);
          if (isFirst && wasLive) onGap(gap);
          if (isFirst) report("live");
          onFrame(frame, { isFirst, length: text.length });
          isFirst = false;
          wasLive = true;
          if (frame.ended) return frame.ended;
        }
      } catch {
        // The browser's words for a cut body say less than the ones below.
      }
      throw new HotsetError("unreachable", "The stream from Hotset's server broke off.");
    }

    async function connect(): Promise<void> {
      clearTimeout(timer);
      reading?.abort();
      if (isOver || path === null) return;
      if (document.hidden) {
        gap = "Not listening while this tab was hidden.";
        return;
      }
      reading = new AbortController();
      const { signal } = reading;
      const [state, problem] = await read(path, signal).then(
        (reason) => ["ended", reason] as const,
        (error) => ["refused", problemOf(error)] as const,
      );
      if (signal.aborted) return;
      const inMs = retryInMs(problem);
      isOver = inMs === false;
      report(isOver ? state : "reconnecting", problem);
      gap = `Reconnected after a break. ${problem.message}`;
      if (inMs) timer = setTimeout(connect, inMs);
    }

    void connect();
    document.addEventListener("visibilitychange", connect);
    return () => {
      document.removeEventListener("visibilitychange", connect);
      clearTimeout(timer);
      reading?.abort();
      setStatus({ state: "off", problem: null });
    };
  }, [path, run]);

  const pending: StreamStatus = { state: path === null ? "off" : "connecting", problem: null };
  const { state, problem } = status.of === run ? status : pending;
  return { state, problem, retry: () => setAttempt(attempt + 1) };
}
