import { plural } from "@/lib/format";
import type { Example } from "@/lib/schemas/traffic";
import { sumOf } from "@/lib/sum";
import type { Difference } from "@/server/features/insights/facts/names/twins";
import { hints } from "@/server/features/insights/roles/libraries";
import { advise } from "./advice";
import {
  bytesOf,
  examplesOf,
  listCaches,
  listFamilies,
  MIN_MISSES,
  percent,
  type Rule,
  suffering,
  withRole,
  worst,
} from "./finding";
import { gainOf, ifRepeated, REPEATS } from "./gains";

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
