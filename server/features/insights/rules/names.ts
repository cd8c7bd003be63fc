import { formatDuration, formatSize, plural } from "@/lib/format";
import type { Example } from "@/lib/schemas/traffic";
import { sumOf } from "@/lib/sum";
import type { Part } from "@/server/features/insights/facts/names/parts";
import type { Difference } from "@/server/features/insights/facts/names/twins";
import type { UniquePart } from "@/server/features/insights/facts/names/unique-part";
import { hints } from "@/server/features/insights/roles/libraries";
import { advise } from "./advice";
import {
  bytesOf,
  examplesOf,
  heldBytesOf,
  listCaches,
  listFamilies,
  MIN_MISSES,
  percent,
  type Rule,
  shareOf,
  suffering,
  withRole,
  worst,
} from "./finding";
import { between, gainOf, ifRepeated, REPEATS } from "./gains";

// Causes that lie in how keys are named.

/** Orphans that hold this share of the caches' memory matter even where the cache is nearly warm again. */
const ORPHANED_SHARE = 0.2;

const markOf = ({ start, end }: Part): [number, number] => [start, end];

const UNIQUE_PARTS: Record<UniquePart["kind"], { what: string; fix: string }> = {
  time: {
    what: "a timestamp",
    fix: "Take the marked time out, and let the TTL decide how long a value is fresh. If the value depends on the time, round it to the minute or the hour.",
  },
  counter: {
    what: "a number that keeps growing",
    fix: "Take the marked number out, and build the name only from what the value depends on.",
  },
  random: {
    what: "a random id",
    fix: "Take the marked id out, and build the name only from what the value depends on. If it is a tracking parameter of a URL, drop it before the URL is used as a name.",
  },
  hash: {
    what: "a hash that never repeats",
    fix: "Look at what goes into the marked hash, such as a whole URL or a query's parameters, and leave out times, request ids and tracking parameters.",
  },
};

export const uniqueKeys: Rule = (evidence) => {
  const found = suffering(evidence, "uniqueName", 0.05);
  const part = found?.first.family.names.uniquePart;
  if (!found || !part) return null;
  const { db } = found.first.family.row;
  const where = part.examples[0]?.field === undefined ? "Key names" : "A hash's fields";
  return {
    kind: "unique-keys",
    ...found.cured({
      misses: found.saved(({ family }, misses) =>
        ifRepeated(misses, family.names.uniquePart?.repeatShare ?? 0),
      ),
      bytes: between(
        0,
        sumOf(found.caches, ({ family }) => Math.max(family.counts.heldBytes, family.counts.storedBytes)),
      ),
      basis:
        "At least the names that would have repeated during the recording without that part, and at most all of them.",
    }),
    title: `${where} hold ${UNIQUE_PARTS[part.kind].what}, so they are not asked for again`,
    evidence: `${plural(found.misses, "miss", "misses")} asked for a name that had never been used. What is stored for them only takes memory.`,
    fix: `${UNIQUE_PARTS[part.kind].fix} If each value is really needed only once, do not cache it.`,
    ...listCaches(
      found.caches,
      ({ family, blame, reads }) =>
        `${percent(blame.uniqueName, reads)} of its reads miss because of ${UNIQUE_PARTS[family.names.uniquePart?.kind ?? part.kind].what}`,
    ),
    examples: part.examples.map(({ name, field, part }) => ({
      key: bytesOf(name),
      db,
      ...(field !== undefined && { field: bytesOf(field) }),
      mark: markOf(part),
    })),
  };
};

const ONE_FUNCTION = "Build the name in one function that both sides use.";
const DIFFERENCES: Record<Difference, { title: string; fix(library: string | null): string }> = {
  database: {
    title: "use different databases",
    fix: () => "Give both the same database number, which is the end of the Redis URL or its own setting.",
  },
  case: {
    title: "differ in letter case",
    fix: () => `Redis tells capitals from small letters. ${ONE_FUNCTION} Put it in lower case there.`,
  },
  order: {
    title: "order the parts of a name differently",
    fix: () => `${ONE_FUNCTION} Sort the parameters there.`,
  },
  separators: { title: "use different separators", fix: () => ONE_FUNCTION },
  prefix: {
    title: "use different prefixes",
    fix: (library) => `${advise("prefixSetting", library)} ${ONE_FUNCTION}`,
  },
  ending: { title: "end the name differently", fix: () => ONE_FUNCTION },
  spelling: { title: "spell the name differently", fix: () => `Correct the spelling. ${ONE_FUNCTION}` },
  unseen: {
    title: "build different names",
    fix: () => `Compare what each side puts into the name, and in which order. ${ONE_FUNCTION}`,
  },
};

/** Two names, each marked where it differs from the other. */
function sideBySide(read: string, readDb: number, written: string, writtenDb: number): Example {
  const shorter = Math.min(read.length, written.length);
  let [start, fromEnd] = [0, 0];
  while (start < shorter && read[start] === written[start]) start++;
  while (fromEnd < shorter - start && read.at(-1 - fromEnd) === written.at(-1 - fromEnd)) fromEnd++;
  const side = (name: string, db: number, label: string) => {
    const mark: [number, number] = [start, name.length - fromEnd];
    return { key: bytesOf(name), db, label, ...(mark[1] > start && { mark }) };
  };
  return { ...side(read, readDb, "Read"), twin: side(written, writtenDb, "Written") };
}

export const nameMismatch: Rule = (evidence) => {
  const found = suffering(evidence, "nameMismatch", 0.05);
  const twin = found?.first.family.names.twin;
  if (!found || !twin) return null;
  const { family, library } = found.first;
  const other = evidence.families.find(
    ({ row }) => row.prefix === twin.family.prefix && row.db === twin.family.db,
  );
  return {
    kind: "name-mismatch",
    ...found.cured({
      misses: found.saved(({ family }, misses) => ifRepeated(misses, family.names.unfilledRepeatShare)),
      basis: REPEATS,
    }),
    title: `Reader and writer ${DIFFERENCES[twin.difference].title}`,
    evidence: `${plural(found.misses, "read")} missed, although the value is stored under another name.`,
    fix: DIFFERENCES[twin.difference].fix(library ?? (other ? evidence.libraryOf(other) : null)),
    ...listCaches(found.caches, ({ family: { row, names }, blame, reads }) => {
      const { prefix, db } = names.twin?.family ?? row;
      const where = [prefix !== row.prefix && `as ${prefix}`, db !== row.db && `in database ${db}`].filter(
        Boolean,
      );
      return `${percent(blame.nameMismatch, reads)} of its reads miss${where.length > 0 ? `; the values are written ${where.join(" ")}` : ""}`;
    }),
    examples: twin.pairs.map(({ read, written }) => sideBySide(read, family.row.db, written, twin.family.db)),
  };
};

export const neverWritten: Rule = (evidence) => {
  const found = suffering(evidence, "neverWritten", 0.5);
  // Without one stored key or a telling name, a check that is meant to miss cannot be told from a broken cache.
  const doubtful = worst(
    withRole(evidence, "check"),
    ({ row, counts, uses }) =>
      counts.writes + counts.heldKeys === 0 &&
      row.causes.neverWritten >= MIN_MISSES &&
      uses.get > counts.reads / 2 &&
      counts.scripted === 0,
    ({ row }) => row.misses,
  ).filter(
    (family) =>
      !evidence.refusal &&
      !evidence.isCorrected(family) &&
      !hints(family, "check") &&
      !hints(family, "once") &&
      !hints(family, "credential"),
  );
  const families = found?.caches.map(({ family }) => family) ?? doubtful;
  if (families.length === 0) return null;
  const reads = sumOf(families, ({ row }) => row.causes.neverWritten);
  return {
    kind: "never-written",
    ...(found?.cured({
      misses: found.saved(({ family }, misses) => ifRepeated(misses, family.names.unfilledRepeatShare)),
      basis: REPEATS,
    }) ?? {
      severity: "low",
      effect: 0,
      gain: gainOf(evidence, { basis: "The gain is unknown, since these keys may be meant to be absent." }),
    }),
    title: "Keys are read, but nothing writes them",
    evidence: `${plural(reads, "read")} asked for names that did not exist and were never written. No like name is written either.`,
    fix: "Find the code or the job that should store them, and check that it runs, succeeds and uses this Redis. If the keys are meant to be absent, as a switch or a deny list is, all is well.",
    ...listFamilies(families, ({ counts }) => `${plural(counts.reads, "read")}, no write`),
    examples: examplesOf(families[0]),
  };
};

export const versionChange: Rule = (evidence) => {
  const changed = evidence.caches
    .filter(({ family }) => family.names.versionChange)
    .sort((a, b) => b.blame.versionChange - a.blame.versionChange);
  const change = changed[0]?.family.names.versionChange;
  if (!changed[0] || !change) return null;
  const { family, library } = changed[0];
  const changes = [
    ...new Map(
      changed
        .toReversed()
        .flatMap(({ family: { names } }) =>
          names.versionChange ? [[names.versionChange.id, names.versionChange] as const] : [],
        ),
    ).values(),
  ];
  const [keys, bytes] = [
    sumOf(changes, (each) => each.orphanedKeys),
    sumOf(changes, (each) => each.orphanedBytes),
  ];
  const share = shareOf(bytes, Math.max(bytes, heldBytesOf(withRole(evidence, "cache", "unknown"))));
  const misses = sumOf(changed, ({ blame }) => blame.versionChange);
  const saving = {
    misses: between(misses / 2, misses, 0.9 * misses),
    bytes: between(0.8 * bytes, 1.2 * bytes),
    basis:
      "The misses of names that are stored under an old version, for as long as the cache refills. The memory is estimated from a sample of the keys.",
  };
  const isRefilling = misses >= Math.max(MIN_MISSES, 0.02 * sumOf(changed, ({ reads }) => reads));
  const when =
    change.atMs === null ? "before the recording" : `${formatDuration(change.atMs)} into the recording`;
  const { db } = family.row;
  return {
    kind: "version-change",
    ...(suffering(evidence, "versionChange", 0.05)?.cured(saving) ?? {
      gain: gainOf(evidence, saving),
      severity: share >= ORPHANED_SHARE && isRefilling ? "medium" : "low",
      effect: shareOf(misses, evidence.cacheReads),
    }),
    title: isRefilling
      ? "A new version in the key names has emptied the cache"
      : "Keys of an old version still hold memory",
    evidence: `The version changed ${when}. About ${plural(keys, "key")} of old versions are orphaned, and hold ${formatSize(bytes)}. Rebuilding them under the new names took ${plural(misses, "miss", "misses")} during the recording.`,
    fix: `${advise("keepVersion", library)} If every key must change, fill the new version before it takes traffic. The old keys can be deleted on the Keys page.`,
    ...listCaches(
      changed,
      ({ blame, reads }) => `${percent(blame.versionChange, reads)} of its reads miss for the new version`,
    ),
    examples: change.examples.map(({ name, part, oldName, oldPart }) => ({
      key: bytesOf(name),
      db,
      mark: markOf(part),
      label: "Read now",
      twin: { key: bytesOf(oldName), db, mark: markOf(oldPart), label: "Orphaned" },
    })),
  };
};
