import { toBytes } from "@/lib/bytes";
import { formatCount, formatPercent, formatRate, formatSize, plural } from "@/lib/format";
import { readsOf } from "@/lib/schemas/traffic";
import { sumOf } from "@/lib/sum";
import type { FamilyFacts } from "@/server/features/insights/facts/family-facts";
import { listed, listFamilies, NEVER_HIGH, type Rule, rated, shareOf, worst } from "./finding";
import { isUnwritten, twinOf } from "./misses";

const MIN_UNREAD_WRITES = 50;
const MIN_UNREAD_KEYS = 10;
/** Reads of one key in a row. A far longer run is a hot key in a loop, not one request. */
const RUN = { least: 4, most: 100 };
const MIN_RUNS = 5;
const HOT = { share: 0.2, perSecond: 100, reads: 500 };

export const neverRead: Rule = ({ families, writes }) => {
  // One misspelt name is one finding, not two.
  const twins = families.filter(isUnwritten).map((family) => twinOf(family, families));
  const found = worst(
    families,
    (family) => {
      const { stores, uses, writtenKeys } = family.tally.counts;
      const isUnread = family.reads === 0 && uses < stores && !twins.includes(family);
      return isUnread && stores >= MIN_UNREAD_WRITES && writtenKeys >= MIN_UNREAD_KEYS;
    },
    ({ tally }) => tally.counts.storedBytes,
  );
  if (found.length === 0) return null;
  const wasted = sumOf(found, (family) => family.writes);
  const effect = shareOf(wasted, writes);
  return {
    kind: "never-read",
    ...rated(effect, 0.02, 0.5),
    title: "Keys are written, but nothing reads them",
    evidence: `${plural(wasted, "write")} (${formatPercent(effect, 0)} of all) went to key families that had no read during the recording.`,
    fix: "Remove the write, or check that the reader builds the same name. If the keys are read only now and then, give them a TTL or keep them in the database, so that they do not push out keys in use.",
    ...listFamilies(
      found,
      (family) =>
        `${plural(family.writes, "write")}, ${formatSize(family.tally.counts.storedBytes)} of values, no read`,
    ),
  };
};

export const repeatedReads: Rule = (evidence) => {
  const repeats = ({ tally }: FamilyFacts) => tally.counts.repeats;
  const run = (family: FamilyFacts) => family.reads / (family.reads - repeats(family));
  const found = worst(
    evidence.families,
    (family) =>
      family.reads - repeats(family) >= MIN_RUNS && run(family) >= RUN.least && run(family) <= RUN.most,
    repeats,
  );
  if (found.length === 0) return null;
  const wasted = sumOf(found, repeats);
  const effect = shareOf(wasted, readsOf(evidence));
  return {
    kind: "repeated-reads",
    ...rated(effect, 0.02, 0.3),
    title: "One request reads the same key again and again",
    evidence: `${plural(wasted, "read")} (${formatPercent(effect, 0)} of all) fetched what the same client had read moments before. Each is a round trip that the page waits for.`,
    fix: "Read the key once, before the loop, and keep it in a variable for the request. In Laravel, `Cache::memo()` does that.",
    ...listFamilies(found, (family) => `read ${formatCount(run(family))} times in a row on average`),
  };
};

export const hotKeys: Rule = (evidence) => {
  const reads = readsOf(evidence);
  const seconds = Math.max(1, evidence.durationMs / 1000);
  const least = Math.max(HOT.reads, HOT.share * reads, HOT.perSecond * seconds);
  const hot = evidence.counter.hotKeys.top(1 / HOT.share).filter(({ count }) => count >= least);
  if (hot.length === 0) return null;
  const effect = shareOf(
    sumOf(hot, ({ count }) => count),
    reads,
  );
  return {
    kind: "hot-keys",
    ...rated(effect, 0.5, NEVER_HIGH),
    title: `${hot.length === 1 ? "One key takes" : `${hot.length} keys take`} ${formatPercent(effect, 0)} of all reads`,
    evidence: "A key lives on one node and one thread, so more shards will not spread this load.",
    fix: "Keep a copy in the app's own memory for a second or so (APCu in PHP, an LRU cache in Node), or read it from replicas.",
    ...listed(
      hot.map(({ name, group, count }) => ({
        about: { key: toBytes(name), db: group },
        detail: `${formatRate(count / seconds)}, ${formatPercent(count / reads, 0)} of reads`,
      })),
    ),
  };
};

export const keysCommand: Rule = ({ counter: { keysPatterns, prefix }, method, keysCalls, memory }) => {
  const calls = method === "scan" ? keysCalls : keysPatterns.total;
  if (calls <= 0) return null;
  const size = memory?.keys ? `all ${plural(memory.keys, "key")}` : "every key";
  return {
    kind: "keys-command",
    // About a second for ten million keys.
    ...rated(Math.min(1, (memory?.keys ?? 0) / 1e7), 0, 0.01),
    title: "The app uses KEYS",
    evidence: `It ran ${plural(calls, "time")}. Each call goes through ${size}, and every other client waits until it is done.`,
    fix: "Delete or read keys by their exact names, or keep the names in a set. Where a search is really needed, loop over `SCAN 0 MATCH pattern COUNT 1000`.",
    ...listed(
      keysPatterns.top(3).map(({ name, group, count }) => {
        const whole = Buffer.from(name).toString();
        const hidden = prefix.hide(whole);
        const glob = typeof hidden === "string" ? hidden : null;
        return { about: { prefix: glob ?? whole, glob, db: group }, detail: plural(count, "call") };
      }),
    ),
  };
};

export const secrets: Rule = ({ counter }) => {
  const found = [...counter.values.secrets.values()];
  if (found.length === 0) return null;
  return {
    kind: "secrets",
    severity: "high",
    effect: 1,
    title: "Values look like unencrypted secrets",
    evidence:
      "Anyone who can read this Redis, its backups or its MONITOR output can read them. One key of each key family is named.",
    fix: "Cache an id in place of the secret, or encrypt the value first (`Crypt::encryptString` in Laravel). Then delete these keys, and replace the secrets if others have had access.",
    ...listed(found.map(({ key, db, what }) => ({ about: { key, db }, detail: `seems to hold ${what}` }))),
  };
};
