import type { Effect } from "@/server/features/insights/commands/effects";
import { type KeyState, LONG_AGO_MS } from "@/server/features/insights/key-states/key-state";
import {
  READ_ABSENT,
  READ_OVERDUE,
  READ_UNSURE,
  type Reader,
  type RecentReads,
} from "@/server/features/insights/key-states/recent-reads";
import { bump } from "./tally";

/** Counts a write that follows a read, by what was believed of the key at that read. Call it before `apply`. */
export function countFill(
  key: KeyState,
  effect: Effect,
  writer: Reader,
  nowMs: number,
  recent: RecentReads,
  stepAt: (nowMs: number) => number,
): void {
  const isThere = key.presence === "there";
  const found = recent.take(key, writer, nowMs);
  const { belief } = recent;
  const wasAnswered = key.wasAnswered && (belief === READ_UNSURE || belief === READ_OVERDUE);
  if (!found || (wasAnswered && isThere)) return;
  const { tally } = key;
  const { counts } = tally;
  const ms = Math.max(0, nowMs - recent.readAtMs);
  if (belief === READ_OVERDUE && !wasAnswered) {
    counts.overdueFills++;
    bump(tally.overdueFillsByStep, stepAt(recent.readAtMs));
  }
  if (belief === READ_ABSENT || belief === READ_OVERDUE || wasAnswered) {
    counts.fills++;
    counts.fillMs += ms;
    if (found === "pooled" || !isThere || effect.kind === "add" || effect.condition) return;
    counts.doubleFills++;
    counts.doubleFillMs += ms;
  } else if (belief === READ_UNSURE) {
    // Adding to a collection that was popped or trimmed is its ordinary use, and no sign that it was empty.
    if (effect.kind !== "set" && key.doubt === "deleted") return;
    counts.blindFills++;
    counts.blindFillMs += ms;
    bump(tally.blindFillsByStep, stepAt(recent.readAtMs));
  } else {
    counts.suspects++;
    counts.suspectMs += ms;
    bump(tally.suspectsByAge, belief);
    bump(tally.suspectsByStep, stepAt(recent.readAtMs));
  }
}

export function countExpiredUnread({ tally: { counts }, readAtMs }: KeyState, nowMs: number): void {
  counts.expiredUnread++;
  if (readAtMs === LONG_AGO_MS) return;
  counts.expiredGaps++;
  counts.expiredGapMs += nowMs - readAtMs;
}
