import { setTimeout as sleep } from "node:timers/promises";
import { mayHeal, toProblem } from "@/lib/errors";

const RETRY_MS = 2000;

/**
 * Goes on trying a clean-up that Redis was not there for, so that the work itself can end and say so.
 * `tidy` must be harmless to repeat. After `ttlMs` the keys have expired anyway.
 *
 * @param closed The connection's signal.
 */
export function tidyLater(tidy: () => Promise<void>, ttlMs: number, closed: AbortSignal): void {
  async function retry(): Promise<void> {
    for (const deadline = Date.now() + ttlMs; Date.now() < deadline; ) {
      await sleep(RETRY_MS, undefined, { ref: false });
      if (closed.aborted) return;
      try {
        return await tidy();
      } catch (error) {
        const problem = toProblem(error);
        // A node that has just become a replica refuses writes until the layout has caught up.
        if (!mayHeal(problem) && problem.code !== "read-only") return;
      }
    }
  }
  void retry();
}
