import type { Access, KeyName, Sender } from "@/server/features/insights/commands/access";
import type { Effect } from "@/server/features/insights/commands/effects";
import type { Tally } from "@/server/features/insights/facts/tally";
import type { Entry } from "./entry";
import type { KeyState, Presence } from "./key-state";

// All that the key states tell the next stage. Its objects are reused, and it may change none of them.

export type SeenKey = Readonly<KeyState>;

export class Read {
  /** Undefined where there was no room to follow the key. Nothing below `isUnknown` is set then. */
  key: SeenKey | undefined = undefined;
  use = 0;
  presence: Presence = "unsure";
  /** Neither a hit nor a miss, unless a verdict comes later. */
  isUnknown = false;
  /** For a key believed present, the class of its idle time. */
  age = 0;
  /** The same client read the key moments before. */
  isRepeat = false;
  /** The app reads back what it has just stored with NX, as Django's `get_or_set` does. */
  isEcho = false;
}

/** What a write follows. The kinds from "fill" to "blind" name what was believed of the key at that read. */
export type Answer =
  | "nothing"
  /** Absent, or past its TTL. */
  | "fill"
  /** There: either it had gone unseen, or this is an update. */
  | "suspect"
  /** Unknown. */
  | "blind"
  /** Absent, and another fill has come first. */
  | "copy";

export class Write {
  key: SeenKey | undefined = undefined;
  use = 0;
  wasThere = false;
  answer: Answer = "nothing";
  /** Of the read that it answers: the time since, the class of idle time, and whether the same client sent it. */
  sinceReadMs = 0;
  age = 0;
  isOwnRead = false;
  /** That read was unknown, since its key had outlived a TTL that may have been renewed unseen. */
  wasOverdue = false;
  /** For the first fill of a rebuild, the other misses that are still open, and how long the rebuild took. */
  waiting = 0;
  rebuildMs = 0;
  /** A hit that is followed by the same value, or by an empty one. "idle" is such a write that follows no hit. */
  refill: "same" | "empty" | "idle" | undefined = undefined;
  /** The recording has shown no write of this key before. */
  isFirst = false;
}

export interface Observer {
  tallyOf(name: KeyName): Tally;
  /** Each comes before the key's times are updated. */
  onRead(access: Access, read: Readonly<Read>): void;
  onWrite(access: Access, sender: Sender, effect: Effect, write: Readonly<Write>): void;
  /** @param at The position of the field's name. */
  onFieldRead(access: Access, key: SeenKey, field: Readonly<Entry>, at: number): void;
  /** A field of a stored hash is set after it was read. It was absent, unless it has been seen written. */
  onFieldWrite(access: Access, key: SeenKey, field: Readonly<Entry>): void;
}
