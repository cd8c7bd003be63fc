import { HotsetError } from "@/lib/errors";
import type { TraceOptions, TraceResult } from "@/lib/schemas/sizing";
import { runWorker } from "@/server/jobs/worker";

/** Each takes a core and some tens of megabytes. */
const MAX_AT_ONCE = 4;
const MAX_HEAP_MB = 128;

/** Analyses traces in threads of their own, so that the pages keep answering. */
export class Traces {
  private running = 0;

  async analyse(body: AsyncIterable<Uint8Array>, options: TraceOptions, signal: AbortSignal) {
    if (this.running >= MAX_AT_ONCE)
      throw new HotsetError("throttled", `${MAX_AT_ONCE} traces are being analysed already. Wait for one.`);
    this.running++;
    try {
      const limits = { body, signal, maxHeapMb: MAX_HEAP_MB };
      return await runWorker<TraceOptions, TraceResult>("trace", options, limits);
    } finally {
      this.running--;
    }
  }
}
