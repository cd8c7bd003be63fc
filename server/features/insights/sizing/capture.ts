import { HotsetError } from "@/lib/errors";
import { plural } from "@/lib/format";
import { stringKeyBytes } from "@/lib/lru/redis-memory";
import type { SizingModel } from "@/lib/lru/sizing-model";
import { replayCapture } from "@/server/engines/command-feed/replay";
import type { ByteSource } from "@/server/engines/uploads/text-stream";
import { Effect, KEEP_TTL } from "@/server/features/insights/commands/effects";
import { lookUpRule } from "@/server/features/insights/commands/look-ups";
import type { MonitorCommand } from "@/server/redis/resp/monitor-command";

/** A capture is often cut in its last line, or has a remark pasted in. More damage would skew the curve. */
const MAX_MALFORMED_SHARE = 0.01;

function write(model: SizingModel, command: MonitorCommand, effect: Effect, nameBytes: number): void {
  const { kind, ttlMs, condition } = effect;
  if (kind === "delete" || kind === "rename") model.delete();
  else if (kind === "set" && condition === (model.isHeld ? "NX" : "XX")) return;
  else if (kind === "set") model.write(stringKeyBytes(nameBytes, effect.valueBytes(command)));
  else if (kind === "fill" || kind === "add" || kind === "store") model.write();
  else if (kind !== "none" && model.isHeld) model.write();
  if (ttlMs !== KEEP_TTL) model.expireAt(command.atUs / 1000 + ttlMs);
}

/** Feeds a capture to the models. A read of an absent key brings it in, as an application would. */
export async function feedCapture(source: ByteSource, models: SizingModel[]) {
  const effect = new Effect();
  let hasSizes = false;
  const { commands, malformed } = await replayCapture(source, {
    onCommand(command) {
      const { name, db, data, access } = command;
      if (name === "FLUSHDB" || name === "FLUSHALL")
        for (const model of models) model.flush(name === "FLUSHDB" ? db : undefined);
      // A script's own commands follow it.
      if (access === "other") return;
      const lookUpsOf = lookUpRule(command);
      for (let nth = 0; nth < command.keyCount; nth++) {
        const at = command.key(nth);
        const isRead = lookUpsOf(command, nth) > 0;
        if (access === "write") hasSizes = effect.load(command, nth).kind === "set" || hasSizes;
        for (const model of models) {
          model.key(command.atUs / 1000, db, data, command.start(at), command.end(at));
          if (isRead) model.read();
          if (access === "write") write(model, command, effect, command.size(at));
        }
      }
    },
  });
  const [first] = malformed.first;
  if (!first) return { hasSizes, notes: [] };
  const fault = `Line ${first.line}: ${first.reason}.`;
  const isCutShort = malformed.count === 1 && first.line > commands + 1;
  if (!isCutShort && malformed.count > MAX_MALFORMED_SHARE * commands)
    throw new HotsetError(
      "invalid",
      `This looks like a MONITOR capture, but ${plural(malformed.count, "line")} cannot be read. ${fault} Remove the lines that are not commands.`,
    );
  return { hasSizes, notes: [`${plural(malformed.count, "line")} could not be read. ${fault}`] };
}
