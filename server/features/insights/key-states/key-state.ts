import type { Cause } from "@/lib/schemas/traffic";
import type { KeyName } from "@/server/features/insights/commands/access";
import type { Tally } from "@/server/features/insights/facts/tally";
import { Entry, NEVER_MS } from "./entry";
import type { KeyHash } from "./listing";
import { NO_LINK } from "./time-chains";
import type { Verdicts } from "./verdicts";

const [TTL_SURE, LISTED, ANSWERED] = [1, 2, 4];
const FLAG_BITS = 3;

export interface ExistenceCheck {
  key: KeyState;
  name: KeyName;
}

/** "there", "unsure", or why the key is absent. */
export type Presence = "there" | "unsure" | Cause;

export const isAbsent = (presence: Presence) => presence !== "there" && presence !== "unsure";

/** It has outlived a TTL that may have been renewed unseen. */
export const isOverdue = (key: KeyState) => key.presence === "unsure" && key.doubt === "expired";

/** What is believed about one key that the traffic has named. */
export class KeyState extends Entry implements KeyHash {
  presence: Presence = "unsure";
  /** While it is unsure: why it is absent, if it is. */
  doubt: Cause = "neverWritten";
  expiresAtMs = NEVER_MS;
  /** A sweep up to this one tells nothing new about it. */
  sweep = 0;
  flushes = 0;
  /** Reads taken for hits since a write or a sweep last showed it, and in the interval before that. */
  newHits = 0;
  olderHits = 0;
  /** At its last read, until a write answers that read. */
  beliefAtRead: number | undefined = undefined;
  /** Its misses that stand as "never written" until it is. */
  private coldMisses = 0;
  /** In exact mode: look-ups by applications, keymiss events less Hotset's own, and the last removal. */
  lookUps = 0;
  missEvents = 0;
  removal: Cause | undefined = undefined;
  /**
   * A chain of the times of reads that wait for an answer, or in exact mode for their event. If it is negative,
   * the chain is of events that wait for their reads.
   */
  waiting = NO_LINK;
  /** The question to the server that will settle its open reads. */
  check: ExistenceCheck | undefined = undefined;
  /** The database, above the flags. A field for each would take 10 MB more in a full table. */
  private bits: number;

  constructor(
    readonly low: number,
    readonly high: number,
    db: number,
    readonly tally: Tally,
    /** Another key in the same bucket. */
    readonly next: KeyState | undefined,
  ) {
    super();
    this.bits = db << FLAG_BITS;
  }

  addMisses(verdicts: Verdicts, name: KeyName, cause: Cause, atMs: number, count: number): void {
    if (cause === "neverWritten") this.coldMisses += count;
    verdicts.onMisses(this.tally, name, cause, atMs, count);
  }

  onWritten(verdicts: Verdicts, nowMs: number): void {
    if (this.coldMisses !== 0) verdicts.onFirstWrite(this.tally, this.coldMisses);
    this.coldMisses = 0;
    this.writtenAtMs = nowMs | 0;
  }

  override get mayExist(): boolean {
    return !isAbsent(this.presence);
  }

  get db(): number {
    return this.bits >> FLAG_BITS;
  }

  /** The stream showed its TTL being set. Any other TTL may have been changed unseen. */
  get isTtlSure(): boolean {
    return (this.bits & TTL_SURE) !== 0;
  }
  set isTtlSure(isOn: boolean) {
    this.setFlag(TTL_SURE, isOn);
  }

  get wasListed(): boolean {
    return (this.bits & LISTED) !== 0;
  }
  set wasListed(isOn: boolean) {
    this.setFlag(LISTED, isOn);
  }

  /** The server has said whether it existed at its last unsure read. */
  get wasAnswered(): boolean {
    return (this.bits & ANSWERED) !== 0;
  }
  set wasAnswered(isOn: boolean) {
    this.setFlag(ANSWERED, isOn);
  }

  private setFlag(flag: number, isOn: boolean): void {
    this.bits = isOn ? this.bits | flag : this.bits & ~flag;
  }
}

/** Where the command may not have taken effect, the key is in doubt from the earlier of the two times. */
export function setTtl(key: KeyState, expiresAtMs: number, isSure: boolean): void {
  key.expiresAtMs = isSure ? expiresAtMs : Math.min(key.expiresAtMs, expiresAtMs);
  key.isTtlSure = isSure;
}
