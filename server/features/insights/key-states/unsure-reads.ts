import type { KeyName } from "@/server/features/insights/commands/access";
import type { ExistenceCheck, KeyState } from "./key-state";
import type { Keyspace } from "./keyspace";
import { TimeChains } from "./time-chains";
import type { Verdicts } from "./verdicts";

/** For each round of asking, of which there are ten a second at most. */
const MAX_CHECKS = 500;
/** Enough to outlast a slow round. After a longer wait, an answer would say too little about its read. */
const MAX_WAITING = 5 * MAX_CHECKS;

/**
 * Keys that were read while their state was unknown: beyond the listing, after a pop, or past a TTL that
 * may have been renewed. If such a key exists a moment later, and nothing has written it in between, those
 * reads were hits; if not, misses.
 */
export class UnsureReads {
  /** Off for a file, for exact mode, and where the server would refuse. */
  isOn = false;
  private open: ExistenceCheck[] = [];
  private readonly reads = new TimeChains();

  constructor(
    private readonly keyspace: Keyspace,
    private readonly verdicts: Verdicts,
  ) {}

  onUnsureRead(key: KeyState, { db, data, start, end }: KeyName, elapsedMs: number): void {
    key.wasAnswered = false;
    if (!this.isOn) return;
    key.waiting = this.reads.add(key.waiting, elapsedMs);
    if (key.check || this.open.length >= MAX_WAITING) return;
    const name = { db, data: Buffer.from(data.subarray(start, end)), start: 0, end: end - start };
    key.check = { key, name };
    this.open.push(key.check);
  }

  take(): ExistenceCheck[] {
    this.open = this.open.filter((check) => check.key.check === check);
    return this.open.splice(0, MAX_CHECKS);
  }

  /** It got no answer, so the key's next read asks again. */
  drop(check: ExistenceCheck): void {
    if (check.key.check === check) check.key.check = undefined;
  }

  answer(check: ExistenceCheck, exists: boolean, nowMs: number): void {
    const { key, name } = check;
    // After a flush, the answer says nothing of the reads before it.
    if (key.check !== check || key.flushes !== this.keyspace.flushesOf(name.db)) return;
    // Nor does it if the key's time may have run out since.
    if (!exists && key.expiresAtMs < nowMs) return;
    const { reads } = this;
    for (let read = key.waiting; reads.has(read); read = reads.earlier(read)) {
      this.verdicts.onSettled(key.tally, reads.timeMs(read));
      if (!exists) key.addMisses(this.verdicts, name, key.doubt, reads.timeMs(read), 1);
    }
    if (exists) key.dropMisses();
    // So that a write that follows is not taken for the fill of one more miss.
    key.wasAnswered = true;
    this.keyspace.mark(key, exists ? "there" : key.doubt);
  }
}
