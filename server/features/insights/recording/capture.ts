import { randomUUID } from "node:crypto";
import { formatCount, plural } from "@/lib/format";
import { KeyPrefix } from "@/lib/key-prefix";
import { replayCapture } from "@/server/engines/command-feed/replay";
import { withinPrefix } from "@/server/engines/command-feed/within-prefix";
import type { ByteSource } from "@/server/engines/uploads/text-stream";
import { Pipeline } from "@/server/features/insights/pipeline";
import { type Analysis, buildReport } from "@/server/features/insights/report/build-report";
import type { CorrectionOf } from "@/server/features/insights/roles/assign-roles";
import type { MonitorCommand } from "@/server/redis/resp/monitor-command";

/** Times are kept in 30 bits. A later line, as from a clock that jumped, counts as at this time. */
const MAX_CAPTURE_MS = 7 * 86_400_000;

/** The passive method on a file of `redis-cli monitor`, with no server to ask. */
export async function analyseCapture(
  source: ByteSource,
  fileName: string,
  signal?: AbortSignal,
  prefix = KeyPrefix.NONE,
  correctionOf?: CorrectionOf,
): Promise<Analysis> {
  const pipeline = new Pipeline(false);
  pipeline.prefix = prefix;
  pipeline.sizing.begin(null);
  let firstMs: number | undefined;
  let durationMs = 0;
  function onCommand(command: MonitorCommand): void {
    firstMs ??= command.atUs / 1000;
    durationMs = Math.min(MAX_CAPTURE_MS, Math.max(durationMs, command.atUs / 1000 - firstMs));
    pipeline.onCommand(command, durationMs, command.origin === "app" ? "counted" : "followed");
  }
  const listener = withinPrefix(prefix, { onCommand, onOutside: (command) => pipeline.onOutside(command) });
  const { malformed } = await replayCapture(source, listener, signal);
  const notes = [
    "A file does not say which keys existed, so reads of a key are unknown until it is written or deleted.",
  ];
  const [first] = malformed.first;
  if (first) {
    const line = formatCount(first.line);
    notes.push(`${plural(malformed.count, "malformed line")} left out. Line ${line}: ${first.reason}.`);
  }
  return buildReport(pipeline, {
    id: randomUUID(),
    startedAtMs: Math.round(firstMs ?? 0),
    durationMs,
    method: "capture",
    fileName,
    partial: false,
    notes,
    correctionOf,
  });
}
