import type { Role } from "@/lib/schemas/traffic";
import { sumOf } from "@/lib/sum";
import type { Facts, FamilyFacts, VisitorFacts } from "@/server/features/insights/facts/facts";
import { hints } from "@/server/features/insights/roles/libraries";

const MIN_VISITS = 200;
/** Of a batch job's reads, at least this share goes to cold keys. Of the other clients', at most that share. */
const COLD_SHARE = { job: 0.85, others: 0.7 };
const MIN_OTHER_READS = 100;

/** A client that goes through many keys once each. */
export interface BatchJob {
  client: VisitorFacts | undefined;
  /** The cold keys that it visited in each family, and of those, the misses that it filled. */
  visits: VisitorFacts["visits"];
}

export const visitsOf = ({ visits }: BatchJob) => sumOf([...visits.values()], (counts) => counts.visits);

/** Names that can never repeat are at fault themselves, whoever asks for them. */
export function hasUniqueNames(family: FamilyFacts): boolean {
  const { uniquePart } = family.names;
  if (!uniquePart) return false;
  const { kind, isAlone } = uniquePart;
  return !isAlone || kind === "time" || kind === "hash" || hints(family, "request");
}

/** Known by having a connection of its own, or else by going through ids in order. */
export function findBatchJobs(
  { visitors, families, server }: Facts,
  roleOf: (family: FamilyFacts) => Role,
): BatchJob[] {
  const mayBeWalked = (family: FamilyFacts) =>
    ["cache", "data", "unknown"].includes(roleOf(family)) &&
    !hasUniqueNames(family) &&
    // Random ids alone are a job's only where that explains evictions.
    (family.names.uniquePart?.kind !== "random" || Boolean(server?.evicted));
  const all = visitors.map((client) => ({
    client,
    visits: new Map([...client.visits].filter(([family]) => mayBeWalked(family))),
  }));
  const jobs = all.filter((job) => visitsOf(job) >= Math.max(MIN_VISITS, COLD_SHARE.job * job.client.reads));
  const caches = families.filter((family) => roleOf(family) === "cache");
  const inCaches = (some: BatchJob[]) =>
    sumOf(some, ({ visits }) => sumOf(caches, (cache) => visits.get(cache)?.visits ?? 0));
  const jobReads = sumOf(jobs, (job) => (job.client.reads * inCaches([job])) / visitsOf(job));
  const otherReads = sumOf(caches, ({ counts }) => counts.reads) - jobReads;
  const standOut =
    otherReads >= MIN_OTHER_READS && inCaches(all) - inCaches(jobs) <= COLD_SHARE.others * otherReads;
  if (jobs.length > 0 && standOut) return jobs;

  return families.flatMap((family) => {
    const visits = Math.round(family.names.walkedShare * family.counts.writtenKeys);
    if (visits < MIN_VISITS || !mayBeWalked(family)) return [];
    const ofFamily = (visitor: VisitorFacts) => visitor.visits.get(family)?.visits ?? 0;
    const client = visitors.filter(ofFamily).sort((a, b) => ofFamily(b) - ofFamily(a))[0];
    return [{ client, visits: new Map([[family, { visits, fills: Math.min(visits, family.fills) }]]) }];
  });
}
