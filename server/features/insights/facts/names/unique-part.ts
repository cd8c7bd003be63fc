import type { SampledRead } from "@/server/features/insights/facts/samples";
import { LONG_AGO_MS } from "@/server/features/insights/key-states/entry";
import {
  distinct,
  type Form,
  formOf,
  groupBy,
  keepsGrowing,
  type Part,
  partsOf,
  placesOf,
  withoutPart,
} from "./parts";

const MIN_READS = 15;
/** Where a name is one id alone, a cache that has just started looks the same, so more is needed. */
const MIN_READS_OF_LONE_ID = 50;
const MAX_REREAD_SHARE = 0.05;
const SAME_REQUEST_MS = 2000;
const EXAMPLES = 3;

/** In the order in which they are preferred, where several parts of a name would do. */
const KINDS = ["counter", "random", "hash", "time"] as const;

/** The part of a name, or of a hash's field, that keeps it from ever being asked for again. */
export interface UniquePart {
  kind: (typeof KINDS)[number];
  /** Of the keys and fields that were asked for the first time. */
  share: number;
  /** The share of those names that would repeat an earlier one, without the part. */
  repeatShare: number;
  /** Nothing else in the name varies. */
  isAlone: boolean;
  examples: { name: string; field: string | undefined; part: Part }[];
}

interface Sighting {
  read: SampledRead;
  /** The name without the part. */
  rest: string;
  part: Part;
  form: Form;
  places: string[];
  isNew: boolean;
}

/** A first read of something that was not there. One that nothing filled may have been a hit, if it is a field. */
const isNew = ({ isFirst, entry }: SampledRead) =>
  isFirst && (entry.writtenAtMs !== LONG_AGO_MS || !entry.mayExist);

function sightingsOf(read: SampledRead): Sighting[] {
  const text = read.field ?? read.name;
  const parts = partsOf(text);
  return parts.map((part, at) => {
    const form = formOf(part.text);
    const places = placesOf(text, parts, at).map((place) => `${read.field === undefined} ${place}`);
    // Timestamps and tokens can share a place with ordinary ids.
    if (form !== "word" && form !== "number") places.push(...places.map((place) => `${place} ${form}`));
    const rest = (read.field === undefined ? "" : read.name) + withoutPart(text, part);
    return { read, rest, part, form, places, isNew: isNew(read) };
  });
}

function kindOf(sightings: Sighting[], fresh: Sighting[], isAlone: boolean): UniquePart["kind"] | undefined {
  const has = (...forms: Form[]) =>
    fresh.filter(({ form }) => forms.includes(form)).length > fresh.length / 2;
  // A record's version is a timestamp too, but old ones go on being read, so its place does not keep growing.
  // Nor is a period of ten seconds or a minute at fault, while its names are read again and again.
  if (
    has("time") &&
    fresh.length >= 0.3 * sightings.length &&
    keepsGrowing(
      sightings.map(({ part }) => part.text),
      2,
    )
  )
    return "time";

  const firstSeenMs = new Map(fresh.toReversed().map(({ part, read }) => [part.text, read.atMs]));
  const once = fresh.filter(
    ({ part, read }) => read.atMs - (firstSeenMs.get(part.text) ?? 0) <= SAME_REQUEST_MS,
  );
  if (once.length < (1 - MAX_REREAD_SHARE) * sightings.length || firstSeenMs.size < MIN_READS || has("word"))
    return undefined;
  if (has("time")) return "time";
  if (
    keepsGrowing(
      fresh.map(({ part }) => part.text),
      MIN_READS / 2,
    )
  )
    return "counter";
  if (
    isAlone &&
    (has("number") || fresh.length < (once.length < sightings.length ? 1 : 0.5) * MIN_READS_OF_LONE_ID)
  )
    return undefined;
  return has("hash") ? "hash" : "random";
}

/** @param reads In the order of their times. */
export function findUniquePart(reads: SampledRead[]): UniquePart | null {
  const newReads = reads.filter(isNew).length;
  if (newReads < MIN_READS) return null;
  const found = [...groupBy(reads.flatMap(sightingsOf), ({ places }) => places).values()].flatMap(
    (sightings) => {
      const fresh = sightings.filter((sighting) => sighting.isNew);
      if (fresh.length < MIN_READS) return [];
      const byRest = [...groupBy(fresh, ({ rest }) => [rest]).values()].sort((a, b) => b.length - a.length);
      const isAlone = byRest.length === 1;
      const kind = kindOf(sightings, fresh, isAlone);
      // A number is to blame only if the names would repeat without it.
      if (
        !kind ||
        (kind === "random" &&
          formOf(fresh[0]?.part.text ?? "") === "number" &&
          byRest.length > 0.8 * fresh.length)
      )
        return [];
      // Names that differ in this part alone show it best.
      const shown = new Map(byRest.flat().map((sighting) => [sighting.part.text, sighting]));
      const examples = [...shown.values()]
        .slice(0, EXAMPLES)
        .map(({ read: { name, field }, part }) => ({ name, field, part }));
      return [
        {
          kind,
          share: fresh.length / newReads,
          repeatShare: isAlone ? 0 : 1 - byRest.length / fresh.length,
          isAlone,
          examples,
        },
      ];
    },
  );
  const score = ({ kind, share }: UniquePart) => share * (1 + KINDS.indexOf(kind) / 10);
  return found.sort((a, b) => score(b) - score(a))[0] ?? null;
}

/** Sessions and deny lists are named by long random tokens. */
export function hasTokenIds(names: string[]): boolean {
  const isToken = ({ text }: Part) => text.length >= 16 && ["token", "hash"].includes(formOf(text));
  const tokens = names.flatMap((name) => partsOf(name).findLast(isToken)?.text ?? []);
  return tokens.length > names.length / 2 && distinct(tokens) > distinct(names) / 2;
}
