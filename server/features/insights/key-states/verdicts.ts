import type { Cause } from "@/lib/schemas/traffic";
import type { KeyName } from "@/server/features/insights/commands/access";
import type { Tally } from "@/server/features/insights/facts/tally";

/** What is learnt about reads, at once or later. Times run from the start of the counting. */
export interface Verdicts {
  onMisses(tally: Tally, name: KeyName | undefined, cause: Cause, atMs: number, count: number): void;
  onMissMoved(tally: Tally, fromMs: number, toMs: number): void;
  /** A read that was unknown is no longer. If it missed, `onMisses` says so. */
  onSettled(tally: Tally, atMs: number): void;
  /** Misses that stood as "never written" were of a key that has now been. */
  onFirstWrite(tally: Tally, misses: number): void;
  /** The last hits of a key that a listing has found gone. */
  onGoneHits(tally: Tally, count: number): void;
  /** A key of this family was written by renaming another. */
  onRenamed(tally: Tally): void;
}
