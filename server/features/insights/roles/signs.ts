import type { Role } from "@/lib/schemas/traffic";
import type { Usage } from "./usage";

/*
 * A family's role is that of the first sign it shows. Commands that leave no doubt come first, such as pops.
 * Then comes what follows a read: a write after a hit marks state, and a write after a miss marks a cache.
 * Words in a name decide only where the use leaves it open.
 */

type Sign = [role: Role, evidence: string, isShown: (usage: Usage) => boolean];

/** Fewer keys than this that nothing writes are taken for switches, such as a maintenance flag. */
const MIN_FAMILY_KEYS = 6;
/** A mark is a few bytes. A note, such as why a token was revoked, or the owner of a lock, is a line. */
const [MARK_BYTES, NOTE_BYTES] = [16, 200];

const BY_COMMANDS: Sign[] = [
  ["queue", "Workers take items from its keys, or wait for them.", (keys) => keys.isPopped],
  [
    "queue",
    "Items are pushed to its keys, and its name speaks of jobs.",
    (keys) => keys.uses.push > 0 && keys.named("job"),
  ],
  ["queue", "Its names begin as those of a queue do.", (keys) => keys.isBesideQueue],
  [
    "counter",
    "Its keys are counted up or down.",
    (keys) => keys.uses.count > 0.2 * keys.counts.writes && !keys.named("state"),
  ],
  [
    "counter",
    "Entries are added and dropped by their age, as in a sliding window.",
    ({ uses }) => uses.trim > 0 && uses.add > uses.items,
  ],
  [
    "lock",
    "Its keys are set only if absent, and given up again.",
    (keys) =>
      keys.isClaimed &&
      keys.valueBytes < NOTE_BYTES &&
      (keys.isScripted || keys.fills < keys.counts.writes / 2) &&
      keys.uses.delete > 0.3 * keys.counts.createdKeys,
  ],
  [
    "lock",
    "Its name speaks of locks, and it holds no large values.",
    (keys) => keys.named("lock") && keys.valueBytes < NOTE_BYTES,
  ],
];

const BY_WRITES_AFTER_HITS: Sign[] = [
  [
    "session",
    "Its name speaks of sessions.",
    (keys) =>
      keys.named("session") &&
      keys.names.uniquePart?.isAlone !== false &&
      (keys.hasTokens || keys.isRewritten || keys.counts.renewals > 0 || !keys.isFilled),
  ],
  [
    "counter",
    "Its keys hold numbers that are read and written again.",
    (keys) => keys.isRewritten && keys.values.number + keys.values.flag > 0.8,
  ],
  [
    "session",
    "Its keys are named by tokens, and are written again after a hit.",
    (keys) => keys.isRewritten && keys.hasTokens,
  ],
  [
    "cache",
    "Misses are filled, and hits are followed by the same value.",
    (keys) => keys.isRewritten && keys.isFilled && keys.counts.sameRefills > keys.counts.suspects / 2,
  ],
  ["data", "Its keys are read, and then written with a new value.", (keys) => keys.isRewritten],
  [
    "session",
    "Its keys are named by tokens, and a hit renews their TTL.",
    (keys) => keys.hasTokens && !keys.isMostlyFilled && keys.counts.renewals > 0.3 * keys.row.hits,
  ],
];

const mayBeCache = (keys: Usage) => !keys.isTested && !keys.named("check", "once");

/** A cached "true" is kept for long and read again. A mark is set once, or holds something back for a short time. */
const isKeptBoolean = (keys: Usage) =>
  mayBeCache(keys) && keys.missShare < 0.85 && (keys.row.ttlMs ?? 0) >= 15 * 60_000;

const BY_WRITES_AFTER_MISSES: Sign[] = [
  [
    "cache",
    "Its keys are looked up, and its values are stored under a like name.",
    (keys) =>
      keys.names.twin !== null &&
      (keys.names.twin.isSure || keys.names.twin.difference === "spelling" || mayBeCache(keys)),
  ],
  [
    "cache",
    "Its keys are looked up, and values are stored for them.",
    (keys) => keys.names.uniquePart?.kind === "time" && keys.holdsPayloads && mayBeCache(keys),
  ],
  [
    "check",
    "The app asks only whether its keys or members exist.",
    (keys) => keys.isTested && !(keys.isFilled && keys.valueBytes > NOTE_BYTES),
  ],
  [
    "check",
    "A miss is followed by a mark, and not by a value.",
    (keys) => keys.isFilled && keys.values.flag > 0.8 && !isKeptBoolean(keys),
  ],
  [
    "check",
    "Its name says that each key marks something as done.",
    (keys) => keys.isFilled && keys.hasTokens && keys.named("once"),
  ],
  [
    "queue",
    "Its keys are polled until a result appears.",
    (keys) =>
      keys.isFilled &&
      keys.hasTokens &&
      keys.row.hits < 3 * keys.fills &&
      (keys.app.waited > 1.5 * keys.fills || (keys.named("job") && keys.uses.delete > keys.fills / 2)),
  ],
  [
    "data",
    "Most misses are not filled, and its keys are written at other times.",
    (keys) =>
      keys.isFilled &&
      !keys.isMostlyFilled &&
      ((keys.hasTtl
        ? keys.updates >= keys.fills && keys.isKeptByApp
        : keys.updates >= keys.fills / 4 || keys.fills < keys.app.misses / 10) ||
        keys.named("state")),
  ],
  [
    "data",
    "Items are added to its keys over time.",
    (keys) => keys.isFilled && keys.uses.add + keys.uses.push > keys.counts.stores && !keys.hasTtl,
  ],
  ["data", "Scripts keep its keys, which have no TTL.", (keys) => keys.isScripted && keys.row.isPersistent],
  [
    "cache",
    "Absent fields of its hashes are asked for, and then set.",
    (keys) => keys.isFilled && keys.app.absentFields > keys.fills / 2,
  ],
  [
    "cache",
    "An empty value is read, and then stored again.",
    (keys) => keys.isFilled && keys.app.emptyRefills > keys.fills / 2,
  ],
  ["cache", "A miss is followed by a write of that key.", (keys) => keys.isFilled],
];

/** For a family that is read, and whose misses nothing fills. */
const BY_READS: Sign[] = [
  [
    "check",
    "Its name speaks of a list or a switch, and a miss is not filled.",
    (keys) => keys.named("check", "once") && keys.missShare > 0.2,
  ],
  [
    "session",
    "Its keys are named by tokens, and its name speaks of signing in.",
    (keys) => keys.hasTokens && keys.named("credential") && keys.missShare < 0.5,
  ],
  ["data", "Its name speaks of users' state, and a miss is not filled.", (keys) => keys.named("state")],
  [
    "check",
    "Its keys are looked up, and none exists.",
    (keys) =>
      keys.isAbsent &&
      (keys.counts.readKeys < MIN_FAMILY_KEYS ||
        keys.isScripted ||
        (keys.hasTokens && (keys.named("credential") || !keys.named("anything")))),
  ],
  [
    "cache",
    "Many of its keys are asked for their values, as from a cache.",
    (keys) => keys.isAbsent && keys.uses.peek < keys.counts.reads / 2,
  ],
  [
    "data",
    "Its collections are read, and a miss is not filled.",
    ({ uses, counts, hasTtl }) => uses.get + uses.field < counts.reads / 2 && (counts.writes > 0 || !hasTtl),
  ],
  [
    "cache",
    "Its values are read, and Redis refuses the fills.",
    (keys) => keys.isRefusingWrites && keys.valueBytes > MARK_BYTES && keys.missShare > 0.1,
  ],
  [
    "check",
    "Most reads find nothing, and a miss is not filled.",
    (keys) =>
      keys.valueBytes <= NOTE_BYTES &&
      keys.missShare >
        (keys.valueBytes <= MARK_BYTES || keys.values.flag > 0.8 ? 0.4 : keys.hasTokens ? 0.75 : 0.9),
  ],
  [
    "data",
    "A miss is not filled, and its keys are written at other times.",
    (keys) => keys.missShare > 0.1 && keys.isKeptByApp,
  ],
  ["cache", "Its values are read, and have a TTL.", (keys) => keys.hasTtl],
  ["cache", "Its values are read, and its name speaks of a cache.", (keys) => keys.named("cache")],
  [
    "data",
    "Its keys have no TTL, and no miss is filled.",
    (keys) => keys.counts.writes > 0 || keys.missShare > 0.1,
  ],
  ["unknown", "Its keys were read, but nothing showed what they are for.", () => true],
];

export const SIGNS: Sign[] = [
  ["unknown", "These keys belong to no one family.", ({ row }) => row.glob === null],
  ...BY_COMMANDS,
  ...BY_WRITES_AFTER_HITS,
  ...BY_WRITES_AFTER_MISSES,
  ...BY_READS.map(
    ([role, evidence, isShown]): Sign => [role, evidence, (keys) => keys.isRead && isShown(keys)],
  ),
  ["check", "Its keys are set only if absent.", (keys) => keys.isClaimed],
  ["check", "Its name speaks of a list or a switch.", (keys) => keys.named("check")],
  [
    "data",
    "Its keys are collections without a TTL.",
    ({ counts, uses, hasTtl }) =>
      !hasTtl &&
      (counts.writes > 0 ? uses.add + uses.push > counts.stores : counts.heldStrings < counts.heldKeys / 2),
  ],
  ["unknown", "Its keys were written, but not read during the recording.", ({ counts }) => counts.writes > 0],
];
