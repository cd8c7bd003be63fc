import type { Report } from "@/lib/schemas/traffic";
import { sum } from "@/lib/sum";
import { allot } from "./allot";
import type { Tally } from "./tally";

/*
 * MONITOR does not show evictions, so a key believed present may be gone. What gives that away is the
 * write that follows the read: a suspect. In a cache-aside family each suspect is a miss. But sessions
 * and counters are written after every read, and their suspects say nothing.
 *
 * The two are told apart by the reads of keys that were used a moment before, which are surely hits. What
 * the server's miss counter still leaves unexplained then goes to the rewritten families, by idle time.
 */

const MIN_SURE_HITS = 20;
const SURE_SHARE = 0.05;
/** With fewer reads of keys believed present, a family's habit is not known. */
const MIN_EVIDENCE = 5;
const REWRITTEN_SHARE = 0.5;

export interface UnseenMisses {
  isRewritten: boolean;
  /** Among its suspects. */
  suspects: number;
  /** Among its reads of keys whose state was unknown. */
  blind: number;
  /** Among its reads of keys that had outlived a TTL that may have been renewed. */
  overdue: number;
  /** `suspects` came from the server's counter alone. */
  isAllotted: boolean;
}

/** The share of sure hits that a write follows; null where there are too few. */
function rewriteShare({ readsByAge, suspectsByAge }: Tally): number | null {
  const wanted = Math.max(MIN_SURE_HITS, SURE_SHARE * sum(readsByAge));
  let reads = 0;
  let suspects = 0;
  for (let age = 0; age < readsByAge.length && reads < wanted; age++) {
    reads += readsByAge[age] ?? 0;
    suspects += suspectsByAge[age] ?? 0;
  }
  return reads < MIN_EVIDENCE ? null : suspects / reads;
}

export function inferMisses(tallies: Tally[], server: Report["server"], isExact: boolean): UnseenMisses[] {
  const shares = tallies.map(rewriteShare);
  const results = tallies.map(({ counts }, at): UnseenMisses => {
    const share = shares[at] ?? null;
    const isRewritten = share !== null && share >= REWRITTEN_SHARE;
    const result = { isRewritten, suspects: 0, blind: 0, overdue: 0, isAllotted: false };
    // In exact mode the misses are known, and this only tells how many of them were filled.
    if (isExact) {
      const unseen = Math.max(0, counts.misses - counts.sureMisses - counts.overdueFills);
      result.suspects = Math.min(counts.suspects, unseen);
      result.blind = Math.min(counts.blindFills, unseen - result.suspects);
      return result;
    }
    if (!isRewritten) {
      result.suspects = counts.suspects;
      result.blind = share === null ? 0 : counts.blindFills;
    }
    // In a rewritten family the write proves nothing, so the server's counter must bear the TTL out.
    if (!isRewritten || server) result.overdue = counts.overdueFills;
    return result;
  });
  if (isExact) return results;

  const updates = tallies.map(({ readsByAge }, at) => (shares[at] ?? 0) * sum(readsByAge));
  const suspects = results.map((result) => result.suspects);
  if (!server) {
    for (const [at, result] of results.entries())
      result.suspects = Math.max(0, Math.round(result.suspects - (updates[at] ?? 0)));
    return results;
  }

  // Reads of unknown state become misses only as far as the server counted misses.
  const sure = sum(tallies.map(({ counts }) => counts.misses));
  let known = sure;
  for (const kind of ["overdue", "blind"] as const) {
    const claimed = results.map((result) => result[kind]);
    const granted = allot(server.misses - known, claimed, claimed);
    for (const [at, result] of results.entries()) result[kind] = granted[at] ?? 0;
    known += sum(granted);
  }
  const unknown = sum(tallies.map(({ counts }) => counts.unknown)) - (known - sure);
  const removed = server.evicted + server.expired;
  const unexplained = removed === 0 ? 0 : Math.max(0, server.misses - known);
  // More suspects than the server had misses: the rest were updates.
  const excess = allot(
    sum(suspects) - unexplained,
    updates.map((count) => count + 0.01),
    suspects,
  );
  const allotted = allot(
    Math.min(removed, unexplained - unknown - sum(suspects)),
    tallies.map(({ suspectsByAge }) =>
      sum(suspectsByAge.map((count, age) => count * 2 ** Math.min(age, 14))),
    ),
    tallies.map(({ counts }, at) => (results[at]?.isRewritten ? counts.suspects : 0)),
  );
  for (const [at, result] of results.entries()) {
    result.isAllotted = result.isRewritten;
    result.suspects += (allotted[at] ?? 0) - (excess[at] ?? 0);
  }
  return results;
}
