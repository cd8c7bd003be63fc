import type { Sender } from "@/server/features/insights/commands/access";
import { MAX_FILL_MS } from "./entry";
import type { KeyState } from "./key-state";

/** A write that comes over another connection, as from a pool, is not taken for a fill after this time. */
const MAX_POOLED_FILL_MS = 1000;
/** A read repeats another within one request if this little time, and so few commands, lie between. */
const REPEAT_WITHIN_MS = 50;
const REPEAT_WITHIN_COMMANDS = 3;
const SLOTS = 1 << 16;
const [TAG, AT_MS, SEQUENCE, BELIEF, WIDTH] = [0, 1, 2, 3, 4];

/** What was believed of a key when it was read. From 0 up, it was there, and idle for that class of time. */
export const READ_ABSENT = -1;
export const READ_UNSURE = -2;
/** Unsure, because it had outlived a TTL that may have been renewed unseen. */
export const READ_OVERDUE = -3;

/**
 * Each client's last read of each key, for telling what a write fills and what a read repeats. The table
 * has a fixed size, and a new read simply takes its slot: the entries that matter are moments old.
 */
export class RecentReads {
  /** Of the read that `take` found. */
  readAtMs = 0;
  belief = 0;
  private readonly slots = new Float64Array(SLOTS * WIDTH);

  /** Says whether the read is a repeat. */
  add(key: KeyState, reader: Sender, nowMs: number, belief: number): boolean {
    const { slots } = this;
    const at = slotOf(key, reader);
    const isRepeat =
      slots[at + TAG] === (key.high ^ reader.id) &&
      nowMs - (slots[at + AT_MS] ?? 0) <= REPEAT_WITHIN_MS &&
      reader.commands - (slots[at + SEQUENCE] ?? 0) <= REPEAT_WITHIN_COMMANDS;
    slots[at + TAG] = key.high ^ reader.id;
    slots[at + AT_MS] = nowMs;
    slots[at + SEQUENCE] = reader.commands;
    slots[at + BELIEF] = belief;
    key.beliefAtRead = belief;
    return isRepeat;
  }

  /** Finds and forgets the read that a write answers: the writer's own, or else the key's last. */
  take(key: KeyState, writer: Sender, nowMs: number): "own" | "pooled" | null {
    const { beliefAtRead } = key;
    key.beliefAtRead = undefined;
    if (this.remove(key, writer, nowMs - MAX_FILL_MS)) return "own";
    if (beliefAtRead === undefined || nowMs - key.readAtMs > MAX_POOLED_FILL_MS) return null;
    // The key's own time is cut to the millisecond.
    this.readAtMs = key.readAtMs + 0.5;
    this.belief = beliefAtRead;
    return "pooled";
  }

  private remove(key: KeyState, reader: Sender, sinceMs: number): boolean {
    const { slots } = this;
    const at = slotOf(key, reader);
    if (slots[at + TAG] !== (key.high ^ reader.id) || (slots[at + AT_MS] ?? 0) < sinceMs) return false;
    slots[at + TAG] = 0;
    this.readAtMs = slots[at + AT_MS] ?? 0;
    this.belief = slots[at + BELIEF] ?? 0;
    return true;
  }
}

const slotOf = (key: KeyState, reader: Sender) =>
  ((key.low + Math.imul(reader.id, 0x9e3779b1)) & (SLOTS - 1)) * WIDTH;
