import { formatDuration, formatSize, plural } from "@/lib/format";
import { sumOf } from "@/lib/sum";
import type { Part } from "@/server/features/insights/facts/names/parts";
import type { UniquePart } from "@/server/features/insights/facts/names/unique-part";
import { advise } from "./advice";
import {
  bytesOf,
  heldBytesOf,
  listCaches,
  MIN_MISSES,
  percent,
  type Rule,
  shareOf,
  suffering,
  withRole,
} from "./finding";
import { between, gainOf, ifRepeated } from "./gains";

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
