import { formatCount, formatPercent, formatRate, formatSize, plural } from "@/lib/format";
import { sumOf } from "@/lib/sum";
import type { FamilyFacts } from "@/server/features/insights/facts/facts";
import { BIG_KEY_BYTES } from "@/server/features/insights/facts/values";
import { isEvicting } from "./eviction";
import type { Evidence } from "./evidence";
import {
  listed,
  listFamilies,
  NEVER,
  type Rule,
  rated,
  shareOf,
  storedExamplesOf,
  withRole,
  worst,
} from "./finding";
import { between, gainOf, nearly, prevents } from "./gains";

// Habits that cost time or memory, or carry a risk, but cause no miss by themselves.

const MIN_UNREAD_WRITES = 50;
const MIN_UNREAD_KEYS = 10;
/** Reads of one key in a row. A far longer run is a hot key in a loop, not one request. */
const RUN = { least: 4, most: 100 };
const MIN_RUNS = 5;
const MIN_REPEATED_KEYS = 10;
/** One key is worth a note from 100 reads a second, and begins to limit a server from 5,000. */
const HOT = { share: 0.2, perSecond: 100, reads: 500, harmfulPerSecond: 5000 };
const MIN_BARE_KEYS = 20;

const totalOf = ({ families }: Evidence, count: "reads" | "writes") =>
  sumOf(families, ({ counts }) => counts[count]);

export const neverRead: Rule = (evidence) => {
  // One misspelt name is one finding, not two.
  const isTwin = ({ row }: FamilyFacts) =>
    evidence.caches.some(
      ({ family: { names } }) => names.twin?.family.prefix === row.prefix && names.twin.family.db === row.db,
    );
  const found = worst(
    withRole(evidence, "cache", "unknown"),
    (family) => {
      const { reads, stores, writtenKeys } = family.counts;
      return reads === 0 && stores >= MIN_UNREAD_WRITES && writtenKeys >= MIN_UNREAD_KEYS && !isTwin(family);
    },
    ({ counts }) => counts.storedBytes,
  );
  if (found.length === 0) return null;
  const wasted = sumOf(found, ({ counts }) => counts.writes);
  const effect = shareOf(wasted, totalOf(evidence, "writes"));
  const isHarmful =
    isEvicting(evidence) && evidence.caches.some(({ blame, reads }) => blame.evicted > 0.05 * reads);
  return {
    kind: "never-read",
    gain: gainOf(evidence, {
      bytes: nearly(sumOf(found, ({ counts }) => Math.max(counts.heldBytes, counts.storedBytes))),
      basis: "The memory that these keys hold, if nothing ever reads them.",
    }),
    ...rated(effect, isHarmful ? 0.02 : NEVER, NEVER),
    title: "Keys are written, but nothing reads them",
    evidence: `${plural(wasted, "write")} (${formatPercent(effect, 0)} of all) went to key families that had no read during the recording.`,
    fix: "Remove the write, or check that the reader builds the same name. If the keys are data that is read only now and then, set their role to data.",
    ...listFamilies(
      found,
      ({ counts }) =>
        `${plural(counts.writes, "write")}, ${formatSize(counts.storedBytes)} of values, no read`,
    ),
    examples: storedExamplesOf(found[0]),
  };
};

export const repeatedReads: Rule = (evidence) => {
  const runs = ({ counts }: FamilyFacts) => counts.reads - counts.repeats;
  const length = (family: FamilyFacts) => family.counts.reads / runs(family);
  // A hash's fields and a collection's items differ from read to read, and waiting for a rebuild is polling.
  const isPlain = ({ uses, counts, app }: FamilyFacts) =>
    uses.get > counts.reads / 2 && counts.scripted < counts.reads / 2 && app.waited < counts.repeats / 2;
  const found = worst(
    withRole(evidence, "cache", "data", "session", "unknown"),
    (family) =>
      runs(family) >= MIN_RUNS &&
      length(family) >= RUN.least &&
      length(family) <= RUN.most &&
      isPlain(family),
    ({ counts }) => counts.repeats,
  );
  if (found.length === 0) return null;
  const wasted = sumOf(found, ({ counts }) => counts.repeats);
  const effect = shareOf(wasted, totalOf(evidence, "reads"));
  // Many requests for a few hot keys over one connection look the same, so that alone is only noted.
  const isSure = found.some(({ counts }) => counts.readKeys >= MIN_REPEATED_KEYS);
  return {
    kind: "repeated-reads",
    gain: gainOf(evidence, {
      reads: between(wasted / 2, wasted, 0.9 * wasted),
      basis: "The repeats that were counted. On a shared connection, some are other requests'.",
    }),
    ...rated(effect, isSure ? 0.1 : NEVER, NEVER),
    title: "One request reads the same key again and again",
    evidence: `${plural(wasted, "read")} (${formatPercent(effect, 0)} of all) fetched what the same client had read moments before. Each is a round trip that the page waits for.`,
    fix: `Read the key once, before the loop, and keep it in a variable for the request.${found[0] && evidence.libraryOf(found[0]) === "Laravel" ? " `Cache::memo()` does that." : ""}`,
    ...listFamilies(found, (family) => `read ${formatCount(length(family))} times in a row on average`),
    examples: storedExamplesOf(found[0]),
  };
};

export const hotKeys: Rule = (evidence) => {
  const reads = totalOf(evidence, "reads");
  const seconds = Math.max(1, evidence.durationMs / 1000);
  const hot = evidence.hotKeys.filter(
    (key) => key.reads >= Math.max(HOT.reads, HOT.share * reads, HOT.perSecond * seconds),
  );
  if (!hot[0]) return null;
  const effect = shareOf(
    sumOf(hot, (key) => key.reads),
    reads,
  );
  return {
    kind: "hot-keys",
    gain: gainOf(evidence, {
      reads: nearly(effect * reads),
      basis: "The reads of these keys, less one a second for each process.",
    }),
    ...rated(effect, hot[0].reads >= HOT.harmfulPerSecond * seconds ? 0.5 : NEVER, NEVER),
    title: `${hot.length === 1 ? "One key takes" : `${hot.length} keys take`} ${formatPercent(effect, 0)} of all reads`,
    evidence: "A key lives on one node and one thread, so more shards will not spread this load.",
    fix: "Keep a copy in the app's own memory for a second or so (APCu in PHP, an LRU cache in Node), or read it from replicas.",
    ...listed(
      hot.map(({ key, db, reads: count }) => ({
        about: { key, db },
        detail: `${formatRate(count / seconds)}, ${formatPercent(count / reads, 0)} of reads`,
      })),
    ),
  };
};

export const keysCommand: Rule = ({ keysCalls: { total, patterns }, memory }) => {
  if (total <= 0) return null;
  const size = memory?.keys ? `all ${plural(memory.keys, "key")}` : "every key";
  return {
    kind: "keys-command",
    gain: prevents("stalls of every other client"),
    // About a second for ten million keys.
    ...rated(Math.min(1, (memory?.keys ?? 0) / 1e7), 0, 0.01),
    title: "The app uses KEYS",
    evidence: `It ran ${plural(total, "time")}. Each call goes through ${size}, and every other client waits until it is done.`,
    fix: "Delete or read keys by their exact names, or keep the names in a set. Where a search is really needed, loop over `SCAN 0 MATCH pattern COUNT 1000`.",
    ...listed(patterns.map(({ calls, ...about }) => ({ about, detail: plural(calls, "call") }))),
  };
};

export const secrets: Rule = ({ families, roleOf }) => {
  const holders = families.filter(({ secret }) => secret);
  if (holders.length === 0) return null;
  // Keeping tokens is what sessions and deny lists are for.
  const isMeant = (family: FamilyFacts) =>
    family.secret?.what.includes("JWT") && ["session", "check"].includes(roleOf(family));
  return {
    kind: "secrets",
    gain: prevents("a leak of secrets"),
    severity: holders.every(isMeant) ? "low" : "high",
    effect: 1,
    title: "Values look like unencrypted secrets",
    evidence:
      "Anyone who can read this Redis, its backups or its MONITOR output can read them. One key of each key family is named.",
    fix: "Cache an id in place of the secret, or encrypt the value first (`Crypt::encryptString` in Laravel). Then delete these keys, and replace the secrets if others have had access.",
    ...listed(
      holders.flatMap(({ secret }) =>
        secret ? { about: { key: secret.key, db: secret.db }, detail: `seems to hold ${secret.what}` } : [],
      ),
    ),
  };
};

export const bigKeys: Rule = (evidence) => {
  const found = evidence.bigKeys
    .filter(({ bytes }) => bytes >= BIG_KEY_BYTES)
    .sort((a, b) => b.bytes - a.bytes);
  const [largest] = found;
  if (!largest) return null;
  return {
    kind: "big-keys",
    gain: prevents("stalls of every other client"),
    ...rated(shareOf(largest.bytes, 100 * BIG_KEY_BYTES), 0.05, 1),
    title: `${found.length === 1 ? "A key is" : `${formatCount(found.length)} keys are`} larger than ${formatSize(BIG_KEY_BYTES)}`,
    evidence: `The largest takes ${formatSize(largest.bytes)}. Reading or deleting such a key whole holds up every other client.`,
    fix: "Split it by page or id, cache only the fields in use, or compress it. Read collections in parts (`HSCAN`, `LRANGE`), and delete with `UNLINK`.",
    ...listed(found.map(({ key, db, bytes }) => ({ about: { key, db }, detail: formatSize(bytes) }))),
  };
};

/** Only ids, or one word with nothing after it. */
const isBare = ({ row: { prefix } }: FamilyFacts) => !/\p{L}/u.test(prefix) || /^[\p{L}\d]+$/u.test(prefix);

export const noPrefix: Rule = ({ families, hasKeyPrefix }) => {
  if (hasKeyPrefix) return null;
  const keysOf = ({ counts }: FamilyFacts) => Math.round(Math.max(counts.heldKeys, counts.writtenKeys));
  const found = worst(families, (family) => isBare(family) && keysOf(family) > 0, keysOf);
  const keys = sumOf(found, keysOf);
  const effect = shareOf(keys, sumOf(families, keysOf));
  if (keys < MIN_BARE_KEYS || effect < 0.01) return null;
  return {
    kind: "no-prefix",
    gain: prevents("two features from overwriting each other's keys"),
    severity: "low",
    effect,
    title: "Key names do not say what they hold",
    evidence: `${plural(keys, "key")} (${formatPercent(effect, 0)}) are named by a bare id or word. Two features can then overwrite each other's keys, and neither can be measured or cleared alone.`,
    fix: "Begin each name with what it holds, as in `product:42` or `search:` and the hash.",
    ...listFamilies(found, (family) => plural(keysOf(family), "key")),
    examples: storedExamplesOf(found[0]),
  };
};
