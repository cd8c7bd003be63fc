import { formatPercent, plural } from "@/lib/format";
import type { FamilyTraffic, Role } from "@/lib/schemas/traffic";
import { sum } from "@/lib/sum";
import type { FamilyFacts } from "@/server/features/insights/facts/facts";
import { hints, libraryOf } from "./libraries";

/*
 * A family's role is the first of these signs that it shows. Signs that leave no doubt come first, such as
 * pops. Then comes what follows a read: a write after a hit marks state, and a write after a miss marks a cache.
 */

/** From this share of hits followed by a write, keys are kept up to date by the app, and not cached. */
const REWRITTEN_SHARE = 0.4;
const MIN_FILLS = 3;
/** Fewer keys than this that nothing writes are taken for switches, such as a maintenance flag. */
const MIN_FAMILY_KEYS = 6;
/** About what a stored string takes besides its name, where its value is a few bytes. */
const FLAG_BYTES = 72;

export type Roles = Map<FamilyFacts, NonNullable<FamilyTraffic["role"]>>;
type Guess = [role: Role, evidence: string];
type Sign = (family: FamilyFacts, all: FamilyFacts[]) => Guess | false | undefined;

const commandsOf = ({ uses }: FamilyFacts) => sum(Object.values(uses));
const fillsOf = ({ fills, app }: FamilyFacts) => fills + app.absentFields + app.emptyRefills;
const hasTtl = ({ row }: FamilyFacts) => row.ttlMs !== null;
const isPopped = (family: FamilyFacts) => family.uses.pop > 0.05 * commandsOf(family);
const isScripted = (family: FamilyFacts) => family.counts.scripted > 0.4 * commandsOf(family);
const percent = (share: number) => formatPercent(share, 0);

const byLibrary: Sign = (family) => {
  const { name, role } = libraryOf(family) ?? {};
  return role && [role, `These are the names that ${name} gives its keys.`];
};

const queue: Sign = (family, all) => {
  const { uses, row } = family;
  if (isPopped(family)) return ["queue", "Workers take items from its keys, or wait for them."];
  if (uses.push > 0 && hints(family, "job"))
    return ["queue", "Items are pushed to its keys, and its name speaks of jobs."];
  const isBeside = (other: FamilyFacts) => {
    const stem = other.row.prefix.replace(/[^:]*$/, "");
    return (
      other.row.db === row.db &&
      isPopped(other) &&
      isScripted(other) &&
      stem !== "" &&
      row.prefix.startsWith(stem)
    );
  };
  return (
    (isScripted(family) || commandsOf(family) === 0) &&
    all.some(isBeside) && ["queue", "It lies beside a queue that scripts work on."]
  );
};

const counter: Sign = (family) => {
  const { uses, counts, values, app } = family;
  if (hints(family, "state")) return false;
  if (uses.count > 0.2 * counts.writes) return ["counter", "Its keys are counted up or down."];
  if (uses.trim > 0 && uses.add > 0 && uses.items < uses.add)
    return ["counter", "Entries are added and dropped by their age, as in a sliding window."];
  return (
    app.rewrittenShare >= REWRITTEN_SHARE &&
    values.number + values.flag > 0.8 && ["counter", "Its keys hold numbers that are read and written again."]
  );
};

const lock: Sign = (family) => {
  const { uses, counts } = family;
  const takes = isScripted(family) ? uses.claim + uses.set : uses.claim;
  const isTaken =
    takes > 0.8 * counts.writes &&
    (isScripted(family) || family.fills < takes / 2) &&
    counts.storedBytes < 200 * counts.stores;
  if (isTaken && (uses.delete > 0.3 * counts.createdKeys || hints(family, "lock")))
    return ["lock", "Its keys are set only if absent, and given up again."];
  return (
    hints(family, "lock") &&
    counts.storedBytes <= 200 * counts.stores && [
      "lock",
      "Its name speaks of locks, and it holds no large values.",
    ]
  );
};

const session: Sign = (family) => {
  const { names, app, uses, counts, row } = family;
  const isAside =
    fillsOf(family) > 0.5 * row.misses && app.rewrittenShare < REWRITTEN_SHARE && uses.renew === 0;
  if (hints(family, "session") && (names.hasTokenIds || !isAside))
    return ["session", "Its name speaks of sessions."];
  if (!names.hasTokenIds) return false;
  if (app.rewrittenShare >= REWRITTEN_SHARE)
    return [
      "session",
      `Its keys are named by tokens, and ${percent(app.rewrittenShare)} of hits are followed by a write.`,
    ];
  const isRenewed = row.hits > 0 && uses.renew - counts.writes > 0.3 * row.hits;
  return (
    !isAside &&
    (isRenewed || (hints(family, "credential") && row.hits > row.misses)) && [
      "session",
      "Its keys are named by tokens, and a miss is not filled.",
    ]
  );
};

const misnamed: Sign = (family) => {
  const { twin, uniquePart } = family.names;
  const isMeant =
    !hints(family, "check") && !hints(family, "once") && family.uses.test < 0.8 * family.counts.reads;
  if (twin && (twin.isSure || isMeant) && family.app.rewrittenShare < REWRITTEN_SHARE)
    return ["cache", "It is read like a cache, and its values are stored under a like name."];
  return (
    uniquePart?.kind === "time" &&
    isMeant &&
    family.values.payload > 0.5 && ["cache", "Its keys are looked up, and values are stored for them."]
  );
};

const rewritten: Sign = ({ app, fills, counts }) => {
  if (app.rewrittenShare < REWRITTEN_SHARE) return false;
  if (fills >= MIN_FILLS && counts.sameRefills > 0.5 * counts.suspects)
    return ["cache", "Misses are filled, and hits are followed by the same value."];
  return ["data", `${percent(app.rewrittenShare)} of hits are followed by a write of a new value.`];
};

const tested: Sign = ({ uses, counts, values }) =>
  uses.test > 0.9 * counts.reads &&
  !(values.payload > 0.5 && counts.fills > counts.writes / 2 && counts.storedBytes > 200 * counts.stores) && [
    "check",
    "The app asks only whether its keys or members exist.",
  ];

const filled: Sign = (family) => {
  const { app, counts, values, names, row, uses } = family;
  const fills = fillsOf(family);
  if (fills < Math.min(MIN_FILLS, Math.max(1, app.misses))) return false;
  if (
    values.flag > 0.8 ||
    (values.flag + values.empty > 0.8 && app.emptyRefills === 0 && app.hits < app.misses)
  )
    return ["check", "A miss is followed by a mark, and not by a value."];
  if (names.hasTokenIds && hints(family, "once"))
    return ["check", "Its name says that each key marks something as done."];
  if (names.hasTokenIds && hints(family, "job") && (app.waited > fills || uses.delete > fills / 2))
    return ["queue", "Its keys are polled until a result appears."];
  const updates = counts.writes - fills - counts.copies;
  const isMostlyUnfilled = fills + counts.copies < 0.5 * (app.misses + app.waited);
  if (isMostlyUnfilled && (updates >= fills || hints(family, "state")) && uses.add === 0)
    return ["data", "Most misses are not filled, and its keys are written at other times."];
  if (uses.add + uses.push > counts.stores && (!hasTtl(family) || isMostlyUnfilled))
    return ["data", "Items are added to its keys over time."];
  if (row.isPersistent && isScripted(family)) return ["data", "Scripts keep its keys, which have no TTL."];
  return ["cache", `A miss was followed by a write of that key ${plural(fills, "time")}.`];
};

const unfilled: Sign = (family) => {
  const { row, counts, uses, names, values } = family;
  if (counts.reads === 0) return false;
  const missShare = row.misses / Math.max(1, row.hits + row.misses);
  if ((hints(family, "check") || hints(family, "once") || hints(family, "lock")) && missShare > 0.2)
    return ["check", "Its name speaks of a list or a switch, and a miss is not filled."];
  if (hints(family, "state") || uses.get + uses.field < counts.reads / 2)
    return ["data", "Its keys are read, and a miss is not filled."];
  if (counts.heldKeys + counts.writes === 0 && row.hits === 0) {
    if (row.misses === 0) return false;
    const isCheck = counts.readKeys < MIN_FAMILY_KEYS || names.hasTokenIds || isScripted(family);
    return isCheck
      ? ["check", "Its keys are looked up, and none exists."]
      : ["cache", "Many of its keys are asked for their values, as from a cache."];
  }
  const holdsMarks =
    counts.stores > 0 ? values.payload < 0.2 : (row.bytes ?? 0) - names.nameBytes <= FLAG_BYTES;
  if (missShare > (holdsMarks ? 0.4 : 0.75))
    return ["check", `${percent(missShare)} of reads find nothing, and a miss is not filled.`];
  if (missShare > 0.1 && counts.writes > row.misses / 10)
    return ["data", "A miss is not filled, and its keys are written at other times."];
  if (hasTtl(family) || hints(family, "cache"))
    return [
      "cache",
      hasTtl(family)
        ? "Its values are read, and have a TTL."
        : "Its values are read, and its name speaks of a cache.",
    ];
  return counts.writes > 0 || missShare > 0.1
    ? ["data", "Its keys have no TTL, and no miss is filled."]
    : undefined;
};

const unread: Sign = (family) => {
  const { counts, uses } = family;
  if (uses.claim > 0.8 * counts.writes) return ["check", "Its keys are set only if absent."];
  const isCollection =
    counts.writes > 0 ? counts.stores < counts.writes / 2 : counts.heldStrings < counts.heldKeys / 2;
  return isCollection && !hasTtl(family) && ["data", "Its keys are collections without a TTL."];
};

const SIGNS = [
  byLibrary,
  queue,
  counter,
  lock,
  session,
  misnamed,
  rewritten,
  tested,
  filled,
  unfilled,
  unread,
];

function guessRole(family: FamilyFacts, all: FamilyFacts[]): Guess {
  if (family.row.glob === null) return ["unknown", "These keys belong to no one family."];
  for (const sign of SIGNS) {
    const guess = sign(family, all);
    if (guess) return guess;
  }
  const { reads, writes } = family.counts;
  return [
    "unknown",
    reads > 0
      ? "Its keys were read, but nothing showed what they are for."
      : `Its keys were not ${writes > 0 ? "read" : "used"} during the recording.`,
  ];
}

/** @param correctionOf The role that the user has given a family, if any. */
export function assignRoles(
  families: FamilyFacts[],
  correctionOf: (row: FamilyFacts["row"]) => Role | undefined,
): Roles {
  return new Map(
    families.map((family) => {
      const [guess, evidence] = guessRole(family, families);
      const name = correctionOf(family.row) ?? guess;
      return [
        family,
        {
          name,
          evidence,
          library: libraryOf(family)?.name ?? null,
          correctedFrom: name === guess ? null : guess,
        },
      ];
    }),
  );
}
