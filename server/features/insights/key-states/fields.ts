import type { MonitorCommand } from "@/server/redis/resp/monitor-command";
import { Entry, LONG_AGO_MS } from "./entry";
import type { KeyState } from "./key-state";

/** Takes about 6 MB. A full table starts afresh, since a fill follows its read within moments. */
const MAX_FIELDS = 50_000;
/** Of one command. */
export const MAX_FOLLOWED_FIELDS = 32;

/** The fields of hashes that apps have asked for. To Redis, reading an absent field of a stored hash is a hit. */
export class Fields {
  private readonly byHash = new Map<number, Entry>();

  find(key: KeyState, command: MonitorCommand, at: number): Entry | undefined {
    return this.byHash.size > 0 ? this.refreshed(key, this.byHash.get(hashOf(key, command, at))) : undefined;
  }

  follow(key: KeyState, command: MonitorCommand, at: number): Entry {
    const hash = hashOf(key, command, at);
    let field = this.refreshed(key, this.byHash.get(hash));
    if (!field) {
      if (this.byHash.size >= MAX_FIELDS) this.byHash.clear();
      field = new Entry();
      this.byHash.set(hash, field);
    }
    return field;
  }

  /** A field goes with its key. */
  private refreshed(key: KeyState, field: Entry | undefined): Entry | undefined {
    if (field && field.writtenAtMs < key.missedAtMs) field.writtenAtMs = LONG_AGO_MS;
    return field;
  }
}

function hashOf(key: KeyState, command: MonitorCommand, word: number): number {
  let hash = key.low;
  for (let at = command.start(word); at < command.end(word); at++)
    hash = Math.imul(hash ^ (command.data[at] ?? 0), 0x01000193);
  return (hash ^ key.high) >> 1;
}
