import type { KeyName } from "@/server/features/insights/commands/access";
import { LONG_AGO_MS } from "./entry";
import { isAbsent, type KeyState } from "./key-state";
import type { Listing } from "./listing";
import { NO_LINK, TimeChains } from "./time-chains";
import type { Verdicts } from "./verdicts";

/** Key events and commands come over separate sockets, and are taken to be at most this far apart. */
export const STREAM_SKEW_MS = 100;

/**
 * A key's exact misses are its keymiss events, but never more than applications looked it up. That holds
 * whichever socket is read first, and drops events that no command of theirs explains.
 *
 * An event carries no time, and may be heard long after its read. So it takes the time of a read that was
 * expected to miss, and keeps the time when it was heard only if there is none. Times run from the start.
 */
export class ExactMisses {
  private readonly times = new TimeChains();

  constructor(
    private readonly listing: Listing,
    private readonly verdicts: Verdicts,
  ) {}

  onRead(key: KeyState, name: KeyName, atMs: number): void {
    const { times } = this;
    const early = 0 - key.waiting;
    if (!times.has(early) || times.timeMs(early) < atMs - STREAM_SKEW_MS) {
      key.waiting = Math.max(NO_LINK, key.waiting);
      const hasMissed = this.count(key, name, 1, 0, atMs);
      if (!hasMissed && isAbsent(key.presence)) key.waiting = times.add(key.waiting, atMs);
      return;
    }
    const heardAtMs = times.timeMs(early);
    this.count(key, name, 1, 0, heardAtMs);
    // The event may belong to a read that is still on its way.
    if (key.presence === "there") return;
    key.waiting = 0 - times.earlier(early);
    this.verdicts.onMissMoved(key.tally, heardAtMs, atMs);
  }

  onEvent(key: KeyState, name: KeyName, heardAtMs: number): void {
    const { times } = this;
    const read = key.waiting;
    const hasRead = times.has(read);
    this.count(key, name, 0, 1, hasRead ? times.timeMs(read) : heardAtMs);
    if (hasRead) key.waiting = times.earlier(read);
    else key.waiting = 0 - times.add(Math.max(NO_LINK, 0 - read), heardAtMs);
  }

  /** Takes away the events that Hotset's own look-ups cause. */
  discount(key: KeyState, name: KeyName, lookUps: number, atMs: number): void {
    this.count(key, name, 0, -lookUps, atMs);
  }

  /** Says whether that changed the key's misses. */
  private count(key: KeyState, name: KeyName, lookUps: number, events: number, atMs: number): boolean {
    const before = Math.max(0, Math.min(key.lookUps, key.missEvents));
    key.lookUps += lookUps;
    key.missEvents += events;
    const change = Math.max(0, Math.min(key.lookUps, key.missEvents)) - before;
    if (change === 0) return false;
    const wasNeverThere = !key.wasListed && this.listing.confirmed > 0 && !this.listing.isUnlisted(name.db);
    const unwritten = key.writtenAtMs === LONG_AGO_MS ? "neverWritten" : "cold";
    const cause = key.removal ?? (wasNeverThere ? unwritten : "unknown");
    key.addMisses(this.verdicts, name, cause, atMs, change);
    return true;
  }
}
