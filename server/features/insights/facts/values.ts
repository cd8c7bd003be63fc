import { type Bytes, toBytes } from "@/lib/bytes";
import type { Access } from "@/server/features/insights/commands/access";
import type { Effect } from "@/server/features/insights/commands/effects";
import { secretIn } from "@/server/features/insights/commands/secrets";
import { kindOfValue, libraryOfValue, VALUE_KINDS } from "@/server/features/insights/commands/value-kinds";
import { bump, type Tally } from "./tally";

export const BIG_KEY_BYTES = 1024 ** 2;
/** Only the start of a value is searched for secrets. */
export const SEARCHED_BYTES = 4096;
/** A family's first writes are all looked into; after that, one in so many. */
const FIRST_WRITES = 50;
const THEN_EVERY = 100;
const MAX_NOTED_KEYS = 100;

/** Counts values by their size and kind, and notes one key of each family whose value is big or like a secret. No value is kept. */
export class Values {
  readonly secrets = new Map<Tally, { key: Bytes; db: number; what: string }>();
  readonly big = new Map<Tally, { key: Bytes; db: number; bytes: number }>();

  /** Gives the size of what was written. */
  onWrite(tally: Tally, effect: Effect, { command, at, db }: Access): number {
    const { counts } = tally;
    const bytes = effect.valueBytes(command);
    const isStoring = effect.kind === "set" || effect.kind === "fill";
    if (isStoring) {
      counts.stores++;
      counts.storedBytes += bytes;
      if (
        bytes >= BIG_KEY_BYTES &&
        bytes > (this.big.get(tally)?.bytes ?? 0) &&
        this.big.size < MAX_NOTED_KEYS
      )
        this.big.set(tally, { key: toBytes(command.bytes(at)), db, bytes });
    }
    if (counts.writes > FIRST_WRITES && counts.writes % THEN_EVERY !== 0) return bytes;
    if (isStoring) {
      // Of a hash's fields, the longest value says most.
      let valueAt = effect.valueEnd - 1;
      for (let word = valueAt; word > effect.valueAt; word -= 2)
        if (command.size(word) > command.size(valueAt)) valueAt = word;
      bump(tally.valueKinds, VALUE_KINDS.indexOf(kindOfValue(command, valueAt)));
      tally.library ??= libraryOfValue(command, valueAt);
    }
    if (this.secrets.has(tally)) return bytes;
    let value = "";
    for (let word = effect.valueAt; word < effect.valueEnd && value.length < SEARCHED_BYTES; word++) {
      const start = command.start(word);
      value += `${command.data.toString("latin1", start, Math.min(command.end(word), start + SEARCHED_BYTES))}\0`;
    }
    this.search(tally, db, command.bytes(at), value);
    return bytes;
  }

  search(tally: Tally, db: number, name: Buffer, value: string): void {
    if (this.secrets.size >= MAX_NOTED_KEYS) return;
    // With the end of its name, so that `db:password` is judged like a field.
    const what = secretIn(`${name.toString("latin1", Math.max(0, name.length - 20))}\0${value}`);
    if (what) this.secrets.set(tally, { key: toBytes(name), db, what });
  }
}
