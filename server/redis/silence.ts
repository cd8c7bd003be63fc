import type { Socket } from "node:net";

/** How long Redis may stay silent while a reply is due. */
export const REPLY_TIMEOUT_MS = 4000;
const TICK_MS = 250;

export function timeoutError(): Error {
  return Object.assign(new Error("timed out"), { code: "ETIMEDOUT" });
}

/**
 * Calls `onSilence` after `ms` in which the socket received nothing, so that a large transfer on a slow
 * line is not mistaken for a frozen server. Returns the function that ends the watch.
 */
export function watchSilence(socket: Socket, ms: number, onSilence: () => void): () => void {
  // Ticks are counted, not the clock read, so that a stall of our own is one tick however long it was.
  const ticks = Math.ceil(ms / TICK_MS);
  let silentTicks = 0;
  let received = socket.bytesRead;
  let watching = true;
  // Timers run before reads: after a stall of our own, the reply may be waiting unread.
  const timer = setTimeout(() => setImmediate(check), ms / ticks);
  function check() {
    if (!watching) return;
    silentTicks = socket.bytesRead === received ? silentTicks + 1 : 0;
    received = socket.bytesRead;
    if (silentTicks < ticks) timer.refresh();
    else onSilence();
  }
  return () => {
    watching = false;
    clearTimeout(timer);
  };
}
