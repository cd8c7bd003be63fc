import { formatCount, formatDuration, formatPercent, formatSize, plural } from "@/lib/format";
import { sumOf } from "@/lib/sum";
import type { FamilyFacts } from "@/server/features/insights/facts/family-facts";
import { BIG_KEY_BYTES } from "@/server/features/insights/facts/values";
import { type Evidence, listed, listFamilies, NEVER_HIGH, type Rule, rated, shareOf, worst } from "./finding";

const MIN_KEYS = 100;

const WAVE = { withinMs: 10_000, keys: 200, share: 0.3 };
/** Keys with a short TTL always expire close together, without having been written together. */
const WAVE_AFTER_MS = 6 * WAVE.withinMs;
const MIN_BARE_KEYS = 20;

const heldBytes = ({ families }: Evidence) => sumOf(families, ({ tally }) => tally.counts.heldBytes);

/** What the scan found, or else what the traffic stored. */
function persistent({ tally: { counts }, isPersistent }: FamilyFacts) {
  if (counts.heldKeys >= counts.writtenKeys)
    return { keys: counts.persistentKeys, bytes: counts.persistentBytes };
  const keys = isPersistent ? counts.writtenKeys : counts.persistentKeys;
  const stored = isPersistent && counts.stores > 0 ? (keys * counts.storedBytes) / counts.stores : 0;
  return {
    keys,
    bytes: Math.max(counts.persistentBytes, stored),
  };
}

function withoutTtl(evidence: Evidence) {
  const found = worst(
    evidence.families,
    (family) => persistent(family).keys >= Math.max(MIN_KEYS, family.tally.counts.heldKeys / 10),
    (family) => persistent(family).bytes,
  );
  const detail = (family: FamilyFacts) => {
    const { keys, bytes } = persistent(family);
    return `${plural(Math.round(keys), "key")} without a TTL, ${formatSize(bytes)}`;
  };
  return { found, subjects: listFamilies(found, detail) };
}

export const noTtl: Rule = (evidence) => {
  const { found, subjects } = withoutTtl(evidence);
  if (found.length === 0) return null;
  const bytes = sumOf(found, (family) => persistent(family).bytes);
  const whole = heldBytes(evidence) || sumOf(evidence.families, ({ tally }) => tally.counts.storedBytes);
  return {
    kind: "no-ttl",
    ...rated(shareOf(bytes, whole), 0.1, NEVER_HIGH),
    title: "Keys have no TTL",
    evidence: `${plural(Math.round(sumOf(found, (family) => persistent(family).keys)), "key")} (${formatSize(bytes)}) will stay until they are deleted or evicted, however stale they get.`,
    fix: "Write them with a TTL, as in `SET name value EX 3600`, or follow the write with `EXPIRE`. For those that exist, select the key family on the Keys page and set a TTL. Data that must last can stay as it is.",
    ...subjects,
  };
};

/** The most keys that expire within one short window. */
function waveOf({ tally: { expiriesMs, counts } }: FamilyFacts) {
  const times = Float64Array.from(expiriesMs).sort();
  let wave = { count: 0, inMs: 0 };
  for (let last = 0, first = 0; last < times.length; last++) {
    while ((times[last] ?? 0) - (times[first] ?? 0) > WAVE.withinMs) first++;
    const inMs = times[last] ?? 0;
    if (last - first >= wave.count) wave = { count: last - first + 1, inMs };
  }
  const share = shareOf(wave.count, times.length);
  // A steady flow of writes spreads its expiries evenly from now on; a wave has a lull before it.
  const isWave = wave.inMs >= WAVE_AFTER_MS || (times[Math.floor(times.length / 10)] ?? 0) > 0.8 * wave.inMs;
  return {
    keys: isWave ? Math.round(share * (counts.heldKeys - counts.persistentKeys)) : 0,
    share,
    inMs: wave.inMs,
  };
}

export const expiringTogether: Rule = ({ families }) => {
  const waves = new Map(families.map((family) => [family, waveOf(family)]));
  const keysOf = (family: FamilyFacts) => waves.get(family)?.keys ?? 0;
  const found = worst(
    families,
    (family) => keysOf(family) >= WAVE.keys && (waves.get(family)?.share ?? 0) >= WAVE.share,
    keysOf,
  );
  if (found.length === 0) return null;
  const keys = sumOf(found, keysOf);
  return {
    kind: "expiring-together",
    ...rated(
      shareOf(
        keys,
        sumOf(families, ({ tally }) => tally.counts.heldKeys),
      ),
      0.1,
      NEVER_HIGH,
    ),
    title: "Many keys will expire at the same moment",
    evidence: `${plural(keys, "key")} expire within ${formatDuration(WAVE.withinMs)} of each other, so their misses will reach the database in one wave.`,
    fix: "Add a random part to the TTL, such as `3600 + random(0, 600)`, above all in code that warms the cache.",
    ...listFamilies(found, (family) => {
      const { share = 0, inMs = 0 } = waves.get(family) ?? {};
      return `${plural(keysOf(family), "key")} (${formatPercent(share, 0)}), ${formatDuration(inMs)} after the recording began`;
    }),
  };
};

export const noMaxMemory: Rule = (evidence) => {
  const { memory, families } = evidence;
  if (!memory || memory.limitBytes !== null) return null;
  const bytes = ({ tally }: FamilyFacts) => tally.counts.heldBytes;
  return {
    kind: "no-maxmemory",
    severity: "medium",
    effect: 0,
    title: "Redis has no memory limit",
    evidence: `It uses ${formatSize(memory.usedBytes)} and never evicts, so it can grow until the machine swaps or kills it.`,
    fix: "Set `maxmemory` to about three quarters of the memory that it may have, in redis.conf or your provider's settings. For a pure cache, also set `maxmemory-policy allkeys-lru`.",
    ...listFamilies(
      worst(families, (family) => bytes(family) > 0.2 * heldBytes(evidence), bytes),
      (family) => `holds ${formatSize(bytes(family))}`,
    ),
  };
};

export const cannotEvict: Rule = (evidence) => {
  const { memory, families } = evidence;
  if (!memory?.limitBytes) return null;
  const stuck = shareOf(
    sumOf(families, ({ tally }) => tally.counts.persistentBytes),
    heldBytes(evidence),
  );
  const isOff = memory.policy === "noeviction";
  if (!isOff && !(memory.policy.startsWith("volatile-") && stuck >= 0.5)) return null;
  const used = shareOf(memory.usedBytes, memory.limitBytes);
  const why = isOff
    ? "The policy is noeviction."
    : `The policy evicts only keys with a TTL, and ${formatPercent(stuck, 0)} of the keys' memory has none.`;
  return {
    kind: "cannot-evict",
    ...rated(used, 0.25, 0.8),
    title: "When Redis is full, writes will fail",
    evidence: `${why} ${formatPercent(used, 0)} of the ${formatSize(memory.limitBytes)} limit is in use.`,
    fix: "For a pure cache, set `maxmemory-policy allkeys-lru`. If this Redis also holds queues or other data that must stay, use `volatile-lru` and give every cache key a TTL.",
    ...withoutTtl(evidence).subjects,
  };
};

export const bigKeys: Rule = (evidence) => {
  const stored = evidence.biggest.filter(({ bytes, isCut }) => bytes >= BIG_KEY_BYTES && !isCut);
  const written = [...evidence.counter.values.big.values()].filter(
    (big) => !stored.some(({ key, db }) => db === big.db && JSON.stringify(key) === JSON.stringify(big.key)),
  );
  const found = [...stored, ...written].sort((a, b) => b.bytes - a.bytes);
  const [largest] = found;
  if (!largest) return null;
  return {
    kind: "big-keys",
    ...rated(shareOf(largest.bytes, 100 * BIG_KEY_BYTES), 0.05, 1),
    title: `${found.length === 1 ? "A key is" : `${formatCount(found.length)} keys are`} larger than ${formatSize(BIG_KEY_BYTES)}`,
    evidence: `The largest takes ${formatSize(largest.bytes)}. Reading or deleting such a key whole holds up every other client.`,
    fix: "Split it by page or id, cache only the fields in use, or compress it. Read collections in parts (`HSCAN`, `LRANGE`), and delete with `UNLINK`.",
    ...listed(found.map(({ key, db, bytes }) => ({ about: { key, db }, detail: formatSize(bytes) }))),
  };
};

/** Only ids, or one word with nothing after it. */
const isBare = ({ prefix }: FamilyFacts) => !/\p{L}/u.test(prefix) || /^[\p{L}\d]+$/u.test(prefix);

export const noPrefix: Rule = ({ families, counter }) => {
  // They have one, which is only hidden.
  if (counter.prefix.isSet) return null;
  const keysOf = ({ tally: { counts } }: FamilyFacts) =>
    Math.round(Math.max(counts.heldKeys, counts.writtenKeys));
  const found = worst(families, (family) => isBare(family) && keysOf(family) > 0, keysOf);
  const keys = sumOf(found, keysOf);
  const effect = shareOf(keys, sumOf(families, keysOf));
  if (keys < MIN_BARE_KEYS || effect < 0.01) return null;
  return {
    kind: "no-prefix",
    severity: "low",
    effect,
    title: "Key names do not say what they hold",
    evidence: `${plural(keys, "key")} (${formatPercent(effect, 0)}) are named by a bare id or word. Two features can then overwrite each other's keys, and neither can be measured or cleared alone.`,
    fix: "Begin each name with what it holds, as in `product:42` or `search:` and the hash.",
    ...listFamilies(found, (family) => plural(keysOf(family), "key")),
  };
};
