import { sumOf } from "@/lib/sum";
import type { Family } from "@/server/features/insights/facts/families";
import type { SampledKey, SampledRead } from "@/server/features/insights/facts/samples";
import { compareParts, distinct, groupBy, keepsGrowing, type Part, partsOf, withoutPart } from "./parts";

const MIN_READS = 12;
const MIN_OLD_KEYS = 20;
const MAX_OLD_VERSIONS = 30;
/** Old processes go on reading for a moment after the new ones have started. */
const OVERLAP_MS = 3000;
const EXAMPLES = 2;
const DAY_MS = 86_400_000;

const VERSION = /^(?:[A-Za-z]{0,7}\d+(?:\.\d+)*|[\da-f]{6,64}|[\da-f-]{36}|[\w-]*\d[\w-]*)$/;
const SEQUENCE = /^([A-Za-z]{0,7})(\d+)$/;
/** What follows these is one of several things that are in use side by side. */
const OWNERS =
  /^(?:tenant|user|org|organi[sz]ation|site|store|account|team|customer|company|client|project|page|shard|region|id)s?\d*$/i;
const BUCKET_SECONDS = [5, 10, 15, 30, 60, 300, 600, 900, 3600, 86_400];

/** A part of the names that has taken a new value, so that the keys with an old one are no longer asked for. */
export interface VersionChange {
  /** When the new value was first read; null if that was before the recording. */
  atMs: number | null;
  /** Of this family, and of every family in its database that has the same version. */
  ownOldKeys: number;
  orphanedKeys: number;
  orphanedBytes: number;
  /** Equal for families that changed together. */
  id: string;
  examples: { name: string; part: Part; oldName: string; oldPart: Part }[];
}

/** This year, or the number or the start of this minute or hour, changes by design. */
function isPeriod(text: string, nowMs: number): boolean {
  const isNow = (seconds: number) => Math.abs(Number(text) - nowMs / 1000 / seconds) < 2 + 600 / seconds;
  const isStart = (unitMs: number) =>
    (Number(text) * unitMs) % 10_000 === 0 && Math.abs(Number(text) * unitMs - nowMs) < DAY_MS;
  return (
    /^20\d\d(?:[01]\d(?:[0-3]\d(?:\d\d){1,2})?)?$/.test(text) ||
    BUCKET_SECONDS.some(isNow) ||
    [1, 1000].some(isStart)
  );
}

/** NaN for other text. A date can be a release's, but not where the day before is stored too. */
const dayOf = (text: string) =>
  Date.parse(/^(20\d\d)-?([01]\d)-?([0-3]\d)$/.exec(text)?.slice(1).join("-") ?? "") / DAY_MS;

function isOlder(old: string, current: string): boolean {
  const [before, now] = [SEQUENCE.exec(old), SEQUENCE.exec(current)];
  if (before && now && before[1] === now[1] && old.length < 7)
    return compareParts(before[2] ?? "", now[2] ?? "") < 0;
  return old !== current && VERSION.test(old) && Math.abs(old.length - current.length) <= 2;
}

/** Equal for families that differ at most in a version. */
const skeletonOf = ({ glob, tally }: Family) =>
  tally.db +
  partsOf(glob ?? "")
    .flatMap(({ text }) => (VERSION.test(text) ? [] : text))
    .join(" ");

/** Each sampled key, with the number of keys that it stands for. */
function weighted({
  tally: { storedKeys, writtenKeys, counts },
}: Family): (SampledKey & { weight: number })[] {
  return [
    ...storedKeys.items.map((key) => ({ ...key, weight: counts.heldKeys / storedKeys.items.length })),
    ...writtenKeys.items.map((key) => ({ ...key, weight: writtenKeys.seen / writtenKeys.items.length })),
  ];
}

interface Search {
  families: Family[];
  nowMs: number;
  kinOf: Map<string, Family[]>;
  /** Hundreds of families can change together, and the search for their orphans goes through every sample. */
  orphansById: Map<string, ReturnType<typeof weighted>>;
}

function changeAt(
  place: number,
  family: Family,
  reads: SampledRead[],
  { families, nowMs, kinOf, orphansById }: Search,
): VersionChange | undefined {
  const partAt = (name: string) => partsOf(name).at(place);
  const last = partsOf(reads.at(-1)?.name ?? "");
  const [current, label] = [last.at(place)?.text ?? "", place === 0 ? "" : (last.at(place - 1)?.text ?? "")];
  const isOwner = !/^v\d/i.test(current) && (OWNERS.test(label) || OWNERS.test(current));
  if (!VERSION.test(current) || isOwner || isPeriod(current, nowMs)) return undefined;
  const texts = reads.map(({ name }) => partAt(name)?.text ?? "");
  const isSteady = texts.slice(-MIN_READS).every((text) => text === current);
  if (!isSteady && !(keepsGrowing(texts, 1) && distinct(texts) <= texts.length / 4)) return undefined;

  const sinceMs = reads[texts.indexOf(current)]?.atMs ?? 0;
  const readsSince = (other: Family) =>
    other.tally.sampledReads.items.filter(({ atMs }) => atMs > sinceMs + OVERLAP_MS);
  const kin = kinOf.get(skeletonOf(family)) ?? [];
  const inUse = new Set(kin.flatMap(readsSince).map(({ name }) => partAt(name)?.text));
  const old = kin.flatMap(weighted).flatMap((key) => {
    const part = partAt(key.name);
    return part && !inUse.has(part.text) && isOlder(part.text, current) ? [{ ...key, part }] : [];
  });
  const oldTexts = new Set(old.map(({ part }) => part.text));
  if ([...oldTexts].some((text) => dayOf(current) - dayOf(text) === 1)) return undefined;
  const ownOldKeys = sumOf(old, ({ weight }) => weight);
  if (ownOldKeys < MIN_OLD_KEYS || oldTexts.size > Math.min(MAX_OLD_VERSIONS, old.length / 5))
    return undefined;

  const byRest = groupBy(old, ({ name, part }) => [withoutPart(name, part)]);
  const pairs = reads.flatMap(({ name }) => {
    const part = partAt(name);
    const twin = part?.text === current && byRest.get(withoutPart(name, part))?.at(-1);
    return part && twin ? [{ name, part, oldName: twin.name, oldPart: twin.part }] : [];
  });
  const examples = [...new Map(pairs.map((pair) => [pair.name, pair])).values()].slice(0, EXAMPLES);
  // The sample of a large cache may hold no name in both versions. A bare number still needs the proof.
  const isSparse = (reads.length * old.length) / ownOldKeys < 4 * EXAMPLES && !/^\d+$/.test(current);
  const [newest, part, [someOld]] = [reads.at(-1), last.at(place), old];
  if (examples.length === 0 && isSparse && newest && part && someOld)
    examples.push({ name: newest.name, part, oldName: someOld.name, oldPart: someOld.part });
  if (examples.length < (isSparse ? 1 : EXAMPLES)) return undefined;

  const isOld = (name: string) => {
    const parts = [...oldTexts].some((text) => name.includes(text)) ? partsOf(name) : [];
    return (
      oldTexts.has(parts.at(place)?.text ?? "") &&
      (place <= 0 || VERSION.test(label) || parts[place - 1]?.text === label)
    );
  };
  const id = `${family.tally.db} ${place} ${current}`;
  const orphans =
    orphansById.get(id) ??
    families
      .filter(
        (other) => other.tally.db === family.tally.db && !readsSince(other).some(({ name }) => isOld(name)),
      )
      .flatMap((other) => weighted(other).filter(({ name }) => isOld(name)));
  orphansById.set(id, orphans);
  const wasSeen = kin.some(({ tally }) => tally.sampledReads.items.some(({ name }) => isOld(name)));
  return {
    atMs: wasSeen ? sinceMs : null,
    ownOldKeys,
    orphanedKeys: Math.round(
      Math.max(
        ownOldKeys,
        sumOf(orphans, ({ weight }) => weight),
      ),
    ),
    orphanedBytes: Math.round(
      Math.max(...[old, orphans].map((keys) => sumOf(keys, ({ weight, bytes }) => weight * bytes))),
    ),
    id,
    examples,
  };
}

/** Gives the search for one family, which takes its reads in the order of their times. `nowMs` is since 1970. */
export function versionChangeFinder(families: Family[], nowMs: number) {
  const search: Search = {
    families,
    nowMs,
    kinOf: groupBy(families, (family) => [skeletonOf(family)]),
    orphansById: new Map(),
  };
  return (family: Family, reads: SampledRead[]): VersionChange | null => {
    for (const place of reads.length < MIN_READS ? [] : [0, 1, 2, 3, 4, 5, -1, -2]) {
      const change = changeAt(place, family, reads, search);
      if (change) return change;
    }
    return null;
  };
}
