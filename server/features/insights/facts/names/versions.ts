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

/** Today's date, or the number of this minute or hour, changes by design. */
function isPeriod(text: string, nowMs: number): boolean {
  const isNow = (seconds: number) => Math.abs(Number(text) - nowMs / 1000 / seconds) < 2 + 600 / seconds;
  return /^20\d\d-?[01]\d-?[0-3]\d(?:\d\d){0,2}$/.test(text) || BUCKET_SECONDS.some(isNow);
}

function isOlder(old: string, current: string): boolean {
  const [before, now] = [SEQUENCE.exec(old), SEQUENCE.exec(current)];
  if (before && now && before[1] === now[1] && old.length < 7)
    return compareParts(before[2] ?? "", now[2] ?? "") < 0;
  return old !== current && VERSION.test(old) && Math.abs(old.length - current.length) <= 2;
}

const skeletonOf = ({ glob }: Family) =>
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

function changeAt(
  place: number,
  family: Family,
  reads: SampledRead[],
  families: Family[],
  nowMs: number,
): VersionChange | undefined {
  const partAt = (name: string) => partsOf(name).at(place);
  const last = partsOf(reads.at(-1)?.name ?? "");
  const [current, label] = [last.at(place)?.text ?? "", place === 0 ? "" : (last.at(place - 1)?.text ?? "")];
  if (!VERSION.test(current) || OWNERS.test(label) || OWNERS.test(current) || isPeriod(current, nowMs))
    return undefined;
  const texts = reads.map(({ name }) => partAt(name)?.text ?? "");
  const isSteady = texts.slice(-MIN_READS).every((text) => text === current);
  if (!isSteady && !(keepsGrowing(texts, 1) && distinct(texts) <= texts.length / 4)) return undefined;

  const sinceMs = reads[texts.indexOf(current)]?.atMs ?? 0;
  const readsSince = (other: Family) =>
    other.tally.sampledReads.items.filter(({ atMs }) => atMs > sinceMs + OVERLAP_MS);
  const kin = families.filter(
    (other) => other.tally.db === family.tally.db && skeletonOf(other) === skeletonOf(family),
  );
  const inUse = new Set(kin.flatMap(readsSince).map(({ name }) => partAt(name)?.text));
  const old = kin.flatMap(weighted).flatMap((key) => {
    const part = partAt(key.name);
    return part && !inUse.has(part.text) && isOlder(part.text, current) ? [{ ...key, part }] : [];
  });
  const oldTexts = new Set(old.map(({ part }) => part.text));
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
  const orphans = families
    .filter(
      (other) => other.tally.db === family.tally.db && !readsSince(other).some(({ name }) => isOld(name)),
    )
    .flatMap((other) => weighted(other).filter(({ name }) => isOld(name)));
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
    id: `${family.tally.db} ${current}`,
    examples,
  };
}

/** @param reads In the order of their times. @param nowMs Since 1970. */
export function findVersionChange(
  family: Family,
  reads: SampledRead[],
  families: Family[],
  nowMs: number,
): VersionChange | null {
  if (reads.length < MIN_READS) return null;
  for (const place of [0, 1, 2, 3, 4, 5, -1, -2]) {
    const change = changeAt(place, family, reads, families, nowMs);
    if (change) return change;
  }
  return null;
}
