import { type Bytes, toBytes } from "@/lib/bytes";
import type { Effect } from "@/server/features/insights/commands/effects";
import { secretIn } from "@/server/features/insights/commands/secrets";
import type { MonitorCommand } from "@/server/redis/resp/monitor-command";
import type { Tally } from "./tally";

export const BIG_KEY_BYTES = 1024 ** 2;
/** Only the start of a value is searched for secrets. */
export const SEARCHED_BYTES = 4096;
/** A family's first writes are all searched; after that, one in so many. */
const FIRST_WRITES = 50;
const THEN_EVERY = 100;
const MAX_NOTED_KEYS = 100;

/** Counts writes, and notes one key of each family whose value is big or like a secret. No value is kept. */
export class Values {
  readonly secrets = new Map<Tally, { key: Bytes; db: number; what: string }>();
  readonly big = new Map<Tally, { key: Bytes; db: number; bytes: number }>();

  /** @param at The position of the key. */
  onWrite(tally: Tally, effect: Effect, command: MonitorCommand, at: number): void {
    const { counts } = tally;
    const { db } = command;
    counts.writes++;
    if ((effect.kind === "set" || effect.kind === "fill") && effect.condition !== "NX") {
      const bytes = effect.valueBytes(command);
      counts.stores++;
      counts.storedBytes += bytes;
      if (
        bytes >= BIG_KEY_BYTES &&
        bytes > (this.big.get(tally)?.bytes ?? 0) &&
        this.big.size < MAX_NOTED_KEYS
      )
        this.big.set(tally, { key: toBytes(command.bytes(at)), db, bytes });
    } else counts.uses++;

    if ((counts.writes > FIRST_WRITES && counts.writes % THEN_EVERY !== 0) || this.secrets.has(tally)) return;
    let value = "";
    for (let word = effect.valueAt; word < effect.valueEnd && value.length < SEARCHED_BYTES; word++) {
      const start = command.start(word);
      value += `${command.data.toString("latin1", start, Math.min(command.end(word), start + SEARCHED_BYTES))}\0`;
    }
    this.search(tally, db, command.bytes(at), value);
  }

  search(tally: Tally, db: number, name: Buffer, value: string): void {
    if (this.secrets.size >= MAX_NOTED_KEYS) return;
    // With the end of its name, so that `db:password` is judged like a field.
    const what = secretIn(`${name.toString("latin1", Math.max(0, name.length - 20))}\0${value}`);
    if (what) this.secrets.set(tally, { key: toBytes(name), db, what });
  }
}
