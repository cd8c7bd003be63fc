import { CAUSES, type Cause } from "@/lib/schemas/traffic";
import type { KeyName } from "@/server/features/insights/commands/access";
import type { Tally } from "@/server/features/insights/facts/tally";
import { Entry, NEVER_MS } from "./entry";
import type { KeyHash } from "./listing";
import { NO_LINK } from "./time-chains";
import type { Verdicts } from "./verdicts";

const [TTL_SURE, LISTED, ANSWERED] = [1, 2, 4];
/** Where each small number begins in `bits`, above the flags. */
const [DOUBT, REMOVAL, BELIEF, DB] = [3, 6, 9, 14];
/** Makes a belief, which can be negative, a number from 1 up. */
const BELIEF_OFFSET = 4;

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
  /** Another key in the same bucket. */
  next: KeyState | undefined = undefined;
  presence: Presence = "unsure";
  expiresAtMs = NEVER_MS;
  /** A sweep up to this one tells nothing new about it. */
  sweep = 0;
  flushes = 0;
  /** Reads taken for hits since a write or a sweep last showed it, and in the interval before that. */
  newHits = 0;
  olderHits = 0;
  /** Its misses that stand as "never written" until it is. */
  private coldMisses = 0;
  /** In exact mode: look-ups by applications, and keymiss events less Hotset's own. */
  lookUps = 0;
  missEvents = 0;
  /**
   * A chain of the times of reads that wait for an answer, or in exact mode for their event. If it is negative,
   * the chain is of events that wait for their reads.
   */
  waiting = NO_LINK;
  /** The question to the server that will settle its open reads. */
  check: ExistenceCheck | undefined = undefined;
  /** The flags, three small numbers and the database. A field for each would take 14 MB more in a full table. */
  private bits: number;

  constructor(
    readonly low: number,
    readonly high: number,
    db: number,
    readonly tally: Tally,
  ) {
    super();
    this.bits = db << DB;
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
    return this.bits >> DB;
  }

  /** While it is unsure: why it is absent, if it is. At first that is "neverWritten". */
  get doubt(): Cause {
    return CAUSES[this.small(DOUBT, REMOVAL)] ?? "unknown";
  }
  set doubt(cause: Cause) {
    this.setSmall(DOUBT, REMOVAL, CAUSES.indexOf(cause));
  }

  /** The last one that a key event or a command showed, which exact mode gives as the cause of a miss. */
  get removal(): Cause | undefined {
    const at = this.small(REMOVAL, BELIEF);
    return at === 0 ? undefined : CAUSES[at - 1];
  }
  set removal(cause: Cause) {
    this.setSmall(REMOVAL, BELIEF, CAUSES.indexOf(cause) + 1);
  }

  /** At its last read, until a write answers that read. */
  get beliefAtRead(): number | undefined {
    const stored = this.small(BELIEF, DB);
    return stored === 0 ? undefined : stored - BELIEF_OFFSET;
  }
  set beliefAtRead(belief: number | undefined) {
    this.setSmall(BELIEF, DB, belief === undefined ? 0 : belief + BELIEF_OFFSET);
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

  private small(from: number, to: number): number {
    return (this.bits & ((1 << to) - 1)) >> from;
  }

  private setSmall(from: number, to: number, value: number): void {
    this.bits = (this.bits & ~((1 << to) - (1 << from))) | (value << from);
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
