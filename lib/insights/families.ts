import { formatCount, formatLatency, formatPercent, plural } from "@/lib/format";
import { CAUSES, type FamilyTraffic, type Reads, type Report } from "@/lib/schemas/traffic";
import { sumOf } from "@/lib/sum";
import { CAUSE_WORDS, ROLE_WORDS } from "./words";

/** One pattern can be a family in several databases. */
export const familyId = ({ prefix, db }: Pick<FamilyTraffic, "prefix" | "db">) => `${db} ${prefix}`;

/** A report of the first release knows no roles, and took every family for a cache. */
export const isCache = ({ role }: FamilyTraffic) => role === undefined || role.name === "cache";

/** As the app sees them, where that is known. */
export const appReads = (row: FamilyTraffic): Reads => row.app ?? row;

export function hasSeveralDatabases(...reports: Report[]): boolean {
  const named = reports.flatMap(({ prefixes, findings }) => [
    ...prefixes,
    ...findings.flatMap(({ subjects }) => subjects.map(({ about }) => about)),
  ]);
  // The row that sums the other families belongs to no database.
  return new Set(named.filter((about) => "key" in about || about.glob !== null).map(({ db }) => db)).size > 1;
}

export const roleLabel = ({ role }: FamilyTraffic) =>
  role ? ROLE_WORDS[role.name].label + (role.library ? ` (${role.library})` : "") : "";

export interface TimeLost {
  knownMs: number;
  /** Misses of families in which no fill was timed. */
  untimedMisses: number;
  isKnown: boolean;
}

/** Of the cache families among these. The others' misses cost no rebuild. */
export function timeLostIn(rows: FamilyTraffic[]): TimeLost {
  const caches = rows.filter(isCache);
  const untimed = caches.filter(({ fillMs }) => fillMs === null).map(appReads);
  return {
    knownMs: sumOf(caches, ({ lostMs }) => lostMs),
    untimedMisses: sumOf(untimed, ({ misses }) => misses),
    isKnown: untimed.every(({ misses, unknown }) => misses + unknown === 0),
  };
}

export function formatTimeLost({ knownMs, isKnown }: TimeLost): string {
  if (isKnown) return formatLatency(knownMs);
  return knownMs > 0 ? `≥ ${formatLatency(knownMs)}` : "unknown";
}

interface MissCause {
  label: string;
  meaning: string;
  misses: number;
}

/** The causes that this family's misses had, the most common first. Those that only the app sees are among them. */
export function missCauses({ causes, app }: FamilyTraffic): MissCause[] {
  return [
    ...CAUSES.map((cause) => ({ ...CAUSE_WORDS[cause], misses: causes[cause] })),
    {
      label: "Rebuilt after a hit",
      meaning:
        "Redis had the key, but the app rebuilt it at once all the same, as it does with a stored null.",
      misses: app?.refills ?? 0,
    },
    {
      label: "Absent hash field",
      meaning: "Redis had the hash, but not the field that the app asked for and then set.",
      misses: app?.absentFields ?? 0,
    },
  ]
    .filter(({ misses }) => misses > 0)
    .sort((a, b) => b.misses - a.misses);
}

/** The likely story of the keys that were gone before the recording. Null if there were none, or the report does not say. */
export function describeGoneBefore({ causes, goneBefore }: FamilyTraffic): string | null {
  if (causes.cold === 0 || goneBefore === undefined) return null;
  if (goneBefore === null) return "why they were gone is unknown without Redis's counters";
  const shares = [
    [goneBefore.evicted, "evicted"],
    [goneBefore.expired, "expired"],
    [goneBefore.neverStored, "never stored"],
  ] as const;
  const likely = shares.filter(([share]) => share >= 0.005).toSorted(([a], [b]) => b - a);
  return `an estimated ${likely.map(([share, fate]) => `${formatPercent(share, 0)} ${fate}`).join(", ")}`;
}

/** The reads that are hits to Redis and misses to the app, in a sentence. Null if there were none. */
export function describeHiddenMisses(rows: FamilyTraffic[]): string | null {
  const refills = sumOf(rows, ({ app }) => app?.refills ?? 0);
  const absentFields = sumOf(rows, ({ app }) => app?.absentFields ?? 0);
  if (refills + absentFields === 0) return null;
  const times = (count: number) => (refills > 0 && absentFields > 0 ? ` (${formatCount(count)})` : "");
  const ways = [
    refills > 0 && `the app rebuilt the value although Redis had it${times(refills)}`,
    absentFields > 0 && `the hash was there but the field was not${times(absentFields)}`,
  ];
  return `Redis counts a hit for ${plural(refills + absentFields, "read")} that missed for the app: ${ways.filter(Boolean).join(", or ")}.`;
}
