import { bytesId, toBytes } from "@/lib/bytes";
import type { KeyPrefix } from "@/lib/key-prefix";
import type { BigKey } from "@/lib/schemas/memory";
import { sum } from "@/lib/sum";
import { USES } from "@/server/features/insights/commands/uses";
import { VALUE_KINDS } from "@/server/features/insights/commands/value-kinds";
import { viewAsApp } from "./app-view";
import type { Facts, FamilyFacts, MassDeleteFacts, VisitorFacts } from "./facts";
import type { Family } from "./families";
import type { FamilyCounter } from "./family-counter";
import { goneBefore } from "./gone-before";
import { lifetimesOf } from "./lifetimes";
import { readNames } from "./names/name-facts";
import { versionChangeFinder } from "./names/versions";
import { refusalOf } from "./refusals";
import { type Sight, settleReads } from "./settle-reads";

/** Quieter families are summed in the overflow. */
export const MAX_FAMILIES = 300;
const MIN_VISITS = 100;

export interface Setting
  extends Pick<Facts, "durationMs" | "method" | "server" | "memory">,
    Omit<Sight, "server" | "steps" | "stepMs"> {
  startedAtMs: number;
  prefix: KeyPrefix;
  biggest: (BigKey & { db: number })[];
}

const named = <Name extends string>(names: readonly Name[], counts: number[], whole = 1) =>
  Object.fromEntries(names.map((name, at) => [name, (counts[at] ?? 0) / whole])) as Record<Name, number>;

function describeFamilies(counter: FamilyCounter, families: Family[], setting: Setting): FamilyFacts[] {
  const { durationMs, method } = setting;
  const { stepMs } = counter.families;
  // A last step that has barely begun would only add noise, so it joins the one before.
  const steps = Math.max(1, Math.round(durationMs / stepMs));
  const sight = { ...setting, server: method === "scan" ? null : setting.server, steps, stepMs };
  const settled = settleReads(
    families.map(({ tally }) => tally),
    sight,
  );
  const mostMissed = counter.misses.ranking();
  const findVersionChange = versionChangeFinder(families, setting.startedAtMs);
  const secrets = [...counter.values.secrets];
  return families.flatMap((family, at) => {
    const { prefix, glob, tags, tally, ids } = family;
    const { timeline, causes, unseen, allottedMisses } = settled[at] ?? {};
    if (!timeline || !causes || !unseen) return [];
    const { counts } = tally;
    const reads = timeline.totals();
    const lifetimes = lifetimesOf(tally, durationMs);
    const bytes =
      counts.heldKeys > 0 ? counts.heldBytes / counts.heldKeys : counts.storedBytes / counts.stores;
    const row = {
      prefix,
      glob,
      ...(tags && { tags }),
      db: tally.db,
      ...reads,
      writes: counts.writes,
      causes,
      ttlMs: lifetimes.ttlMs,
      isPersistent: lifetimes.isPersistent,
      bytes: Number.isNaN(bytes) ? null : Math.round(bytes),
      mostMissed: mostMissed(ids),
      timeline: timeline.hits.map((hits, step): [number, number] => [hits, timeline.misses[step] ?? 0]),
      unknownTimeline: timeline.unknown,
    };
    return {
      row,
      app: viewAsApp(tally, reads, unseen),
      counts,
      uses: named(USES, tally.uses),
      values: named(VALUE_KINDS, tally.valueKinds, Math.max(1, sum(tally.valueKinds))),
      valueLibrary: tally.library ?? null,
      lifetimes,
      names: readNames(family, families, findVersionChange),
      fills: counts.fills + counts.blindFills + unseen.suspects,
      allottedMisses: allottedMisses ?? 0,
      crowdedKeys: counter.crowdedKeys.of(ids),
      emptyKeys: counter.emptyKeys.of(ids),
      secret: secrets.find(([{ id }]) => ids.includes(id))?.[1] ?? null,
    };
  });
}

type FamilyOf = Map<number, FamilyFacts | undefined>;

function massDeletesOf(
  { massDeletes }: FamilyCounter,
  families: FamilyFacts[],
  familyOf: FamilyOf,
): MassDeleteFacts[] {
  return massDeletes.found.map(({ client: { address, name }, flushed, keysByTally, ...how }) => {
    const keys = new Map<FamilyFacts, number>();
    for (const [id, count] of keysByTally) {
      const family = familyOf.get(id);
      if (family) keys.set(family, (keys.get(family) ?? 0) + count);
    }
    for (const family of families.filter(({ row }) => flushed === "all" || flushed === row.db))
      keys.set(
        family,
        Math.round(family.counts.heldKeys || Math.min(family.counts.writtenKeys, family.row.causes.deleted)),
      );
    return { ...how, address, name, isFlush: flushed !== null, keys };
  });
}

function visitorsOf({ coldVisits }: FamilyCounter, familyOf: FamilyOf): VisitorFacts[] {
  const busy = [...coldVisits.visitors.values()].filter(({ visits }) => visits >= MIN_VISITS);
  return busy.map(({ sender: { client, reads }, sinceMs, byTally }) => {
    const visits: VisitorFacts["visits"] = new Map();
    for (const [id, counts] of byTally) {
      const family = familyOf.get(id);
      const before = (family && visits.get(family)) ?? { visits: 0, fills: 0 };
      if (family)
        visits.set(family, { visits: before.visits + counts.visits, fills: before.fills + counts.fills });
    }
    return { address: client.address, name: client.name, atMs: sinceMs, reads, visits };
  });
}

/** Sums up what has been counted so far. Counting can go on afterwards. */
export function gatherFacts(counter: FamilyCounter, setting: Setting): Facts {
  const { durationMs, method, server, memory, prefix } = setting;
  // The steps must reach the end, also where the reads ended earlier.
  counter.families.stepAt(durationMs);
  const listed = counter.families.list(MAX_FAMILIES);
  const families = describeFamilies(counter, listed, setting);
  for (const family of families) family.row.goneBefore = goneBefore(family, families, server, durationMs);
  const familyOf: FamilyOf = new Map(
    listed.flatMap(({ ids }, at) => ids.map((id) => [id, families[at]] as const)),
  );

  const big = [...counter.values.big.values(), ...setting.biggest.filter(({ isCut }) => !isCut)];
  const patterns = counter.keysPatterns.top(3).map(({ name, group, count }) => {
    const whole = Buffer.from(name).toString();
    const hidden = prefix.hide(whole);
    const glob = typeof hidden === "string" ? hidden : null;
    return { prefix: glob ?? whole, glob, db: group, calls: count };
  });
  return {
    durationMs,
    method,
    server,
    memory,
    families,
    refusal: refusalOf(server, memory),
    massDeletes: massDeletesOf(counter, families, familyOf),
    visitors: visitorsOf(counter, familyOf),
    bigKeys: [
      ...new Map(big.map(({ key, db, bytes }) => [`${db} ${bytesId(key)}`, { key, db, bytes }])).values(),
    ],
    hotKeys: counter.hotKeys
      .top(5)
      .map(({ name, group, count }) => ({ key: toBytes(name), db: group, reads: count })),
    keysCalls: { total: method === "scan" ? (server?.keysCalls ?? 0) : counter.keysPatterns.total, patterns },
    hasKeyPrefix: prefix.isSet,
  };
}
