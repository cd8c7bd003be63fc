import { formatCount, formatPercent, plural } from "@/lib/format";
import { TARGET_HIT_RATIO } from "@/lib/schemas/metrics";
import { type Finding, MIN_READS, type Reads, type Report, ROLES, readsOf } from "@/lib/schemas/traffic";
import { sumOf } from "@/lib/sum";
import { describeHiddenMisses, isCache } from "./families";
import {
  cacheReads,
  formatRatio,
  hasCountedReads,
  hasUncheckedParts,
  hasVerdict,
  ROLE_WORDS,
  readsIn,
} from "./words";

/** Misses without a cause matter from this share of the cache's reads. */
const UNEXPLAINED_SHARE = 0.05;
const NAMED_ROLES = 3;

interface Statement {
  title: string;
  detail: string;
}

/** A low finding is worth knowing, and asks for no change. */
export const isNote = ({ severity }: Finding) => severity === "low";

function doubtAboutTraffic(report: Report): Statement | null {
  const { cache, method, prefixes, findings } = report;
  const { hits, misses, unknown } = cacheReads(report);
  const reads = hits + misses + unknown;
  if (!hasCountedReads(report))
    return { title: "No verdict on the cache", detail: "The reads could not be counted." };
  if (cache && readsOf(readsIn(report)) >= MIN_READS && !prefixes.some(isCache)) {
    return {
      title: "No cache was found",
      detail:
        "No key family was used as a cache, so there is no verdict. If one is a cache, correct its role.",
    };
  }
  if (!hasVerdict(report)) {
    return {
      title: "Too little traffic for a verdict",
      detail: `${cache ? "The cache" : "The server"} had ${plural(reads, "read")}, and Hotset needs ${MIN_READS}. Analyse while the app is in use, or for longer.`,
    };
  }
  if (method === "scan") {
    return {
      title: "The traffic was not seen",
      detail: "Without MONITOR, Hotset cannot tell which keys miss, or why.",
    };
  }
  const noCause = (count: number) => ({
    title: "Some misses have no known cause",
    detail: `Hotset can name no cause for ${plural(count, "miss", "misses")}, which is ${formatPercent(count / reads, 0)} of the cache's reads. A longer recording, or one in exact mode, may show it.`,
  });
  if (cache && cache.unexplained >= UNEXPLAINED_SHARE * reads) return noCause(cache.unexplained);
  if (hits >= TARGET_HIT_RATIO * reads || !findings.every(isNote)) return null;
  if (hits + unknown < TARGET_HIT_RATIO * reads) {
    return {
      title: "The cache misses often",
      detail: `${formatPercent(misses / reads, 0)} of its reads missed, and Hotset found no fault behind that. Each key family shows why it missed.`,
    };
  }
  return {
    title: "Too many reads are unknown for a verdict",
    detail: `${formatCount(unknown)} of ${plural(reads, "read")} may have hit or missed.`,
  };
}

export const STALE_ROLES: Statement = {
  title: "A role was changed after this report was made",
  detail: "The findings and the cache's hit ratio will follow it at the next analysis.",
};

/** What keeps the findings from being the whole truth. */
export function doubtsAbout(report: Report): Statement[] {
  const unchecked = hasUncheckedParts(report) && {
    title: "Not everything could be checked",
    detail: "The server did not tell Hotset all that it asked, so a finding may be missing.",
  };
  // Only a family that was judged as a cache has the app's figures.
  const isStale = report.prefixes.some(({ role, app }) => role && (role.name === "cache") !== Boolean(app));
  return [isStale ? STALE_ROLES : doubtAboutTraffic(report), unchecked].flatMap((doubt) => doubt || []);
}

export const NOTHING_TO_FIX: Statement = {
  title: "Nothing to fix",
  detail: "Hotset found no fault in the traffic that it recorded.",
};

export const hasNothingToFix = (report: Report) =>
  report.findings.every(isNote) && doubtsAbout(report).length === 0;

/** Such as "3 to fix · 1 note". */
export function countFindings({ findings }: Report): string {
  const notes = findings.filter(isNote).length;
  const toFix = findings.length - notes;
  return [toFix > 0 && `${toFix} to fix`, notes > 0 && plural(notes, "note")].filter(Boolean).join(" · ");
}

/** Why the cache's hit ratio is not the server's. Null if nothing sets them apart. */
export function explainDifference({ cache, prefixes, outsideCommands }: Report): string | null {
  if (!cache) return null;
  const others = prefixes.filter((row) => !isCache(row));
  const total = (of: keyof Reads) => sumOf(others, (row) => row[of]);
  const reads = { hits: total("hits"), misses: total("misses"), unknown: total("unknown") };
  const roles = ROLES.map((name) => ({
    name,
    rows: others.filter((row) => row.role?.name === name && readsOf(row) > 0),
  }))
    .filter(({ rows }) => rows.length > 0)
    .sort((a, b) => sumOf(b.rows, readsOf) - sumOf(a.rows, readsOf))
    .map(({ name }) => ROLE_WORDS[name].plural);
  const names = new Intl.ListFormat("en-GB").format(
    roles.length > NAMED_ROLES + 1 ? [...roles.slice(0, NAMED_ROLES), "other keys"] : roles,
  );
  const reasons = [
    readsOf(reads) > 0 &&
      `The server's ratio also counts ${plural(readsOf(reads), "read")} of ${names}. They are not a cache, and their hit ratio is ${formatRatio(reads)}.`,
    describeHiddenMisses(prefixes.filter(isCache)),
    outsideCommands && "The server's ratio includes keys outside the key prefix.",
  ];
  return reasons.filter(Boolean).join(" ") || null;
}
