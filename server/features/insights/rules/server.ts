import { formatDuration, formatPercent, formatSize, plural } from "@/lib/format";
import { sumOf } from "@/lib/sum";
import type { Refusal } from "@/server/features/insights/facts/facts";
import { isEvicting } from "./eviction";
import type { Evidence } from "./evidence";
import {
  examplesOf,
  heldBytesOf,
  listCaches,
  listFamilies,
  NEVER,
  percent,
  type Rule,
  rated,
  shareOf,
  storedExamplesOf,
  suffering,
  withRole,
  worst,
} from "./finding";
import { ifRepeated, prevents, REPEATS } from "./gains";
import { describePersistent, withoutTtl } from "./ttls";

// Findings on the server's own state and settings.

const NEARLY_FULL = 0.8;

function largest({ families }: Evidence) {
  const found = worst(
    families,
    ({ counts }) => counts.heldBytes > 0.2 * heldBytesOf(families),
    ({ counts }) => counts.heldBytes,
  );
  return {
    ...listFamilies(found, ({ counts }) => `holds ${formatSize(counts.heldBytes)}`),
    examples: storedExamplesOf(found[0]),
  };
}

const holdsState = (evidence: Evidence) =>
  withRole(evidence, "queue", "data", "session").length > 0 ||
  withRole(evidence, "check").some(({ counts }) => counts.heldKeys + counts.writes > 0);

function makeRoom(evidence: Evidence): string {
  if (holdsState(evidence))
    return "This Redis holds queues, sessions or other data that must not be evicted, so keep its policy. Raise `maxmemory`, or move the cache to a Redis of its own.";
  return "Raise `maxmemory`, or delete what is not needed. If everything in this Redis can be rebuilt, set `maxmemory-policy allkeys-lru`.";
}

const REFUSALS: Record<Refusal, { why(evidence: Evidence): string; fix(evidence: Evidence): string }> = {
  OOM: {
    why: ({ memory }) =>
      `It is out of memory${memory?.limitBytes ? ` at its limit of ${formatSize(memory.limitBytes)}, and the policy ${memory.policy} frees none` : ""}.`,
    fix: makeRoom,
  },
  MISCONF: {
    why: () => "It cannot save to disk, and refuses writes until it can.",
    fix: () =>
      "Read the cause in Redis's log. It is usually a full disk, or a folder that Redis may not write to. Writes resume after the next successful `BGSAVE`.",
  },
  READONLY: {
    why: () => "The app writes to a replica.",
    fix: () =>
      "Point the app at the primary. After a failover, it must look the primary up again and reconnect.",
  },
  NOREPLICAS: {
    why: () => "Fewer replicas are connected than min-replicas-to-write asks for.",
    fix: () => "Bring the replicas back, or lower `min-replicas-to-write`.",
  },
};

export const writesRefused: Rule = (evidence) => {
  const { refusal, server, durationMs } = evidence;
  if (!refusal) return null;
  const count = server?.refused[refusal] ?? 0;
  const found = suffering(evidence, "writesRefused", 0, 1);
  const refused =
    count > 0
      ? ` It refused ${plural(count, "command")} with ${refusal} in ${formatDuration(durationMs)}.`
      : "";
  return {
    kind: "writes-refused",
    gain:
      found?.cured({
        misses: found.saved(({ family }, misses) => ifRepeated(misses, family.names.unfilledRepeatShare)),
        basis: REPEATS,
      }).gain ?? prevents("the loss of writes"),
    severity: "high",
    effect: 1,
    title: "Redis is refusing writes",
    evidence: `${REFUSALS[refusal].why(evidence)}${refused}${found ? ` ${plural(found.misses, "miss", "misses")} could not be filled.` : ""}`,
    fix: REFUSALS[refusal].fix(evidence),
    ...(found
      ? {
          ...listCaches(
            found.caches,
            ({ blame, reads }) =>
              `${percent(blame.writesRefused, reads)} of its reads miss, and stay unfilled`,
          ),
          examples: examplesOf(found.first.family),
        }
      : largest(evidence)),
  };
};

export const noMaxMemory: Rule = (evidence) => {
  const { memory } = evidence;
  if (!memory || memory.limitBytes !== null) return null;
  const policy = holdsState(evidence)
    ? "Use `maxmemory-policy noeviction` with it, since this Redis holds queues, sessions or other data."
    : "If everything in this Redis can be rebuilt, also set `maxmemory-policy allkeys-lru`.";
  return {
    kind: "no-maxmemory",
    gain: prevents("Redis from running the machine out of memory"),
    severity: "low",
    effect: 0,
    title: "Redis has no memory limit",
    evidence: `It uses ${formatSize(memory.usedBytes)} and never evicts, so it can grow until the machine swaps or kills it.`,
    fix: `Set \`maxmemory\` to about three quarters of the memory that it may have, in redis.conf or your provider's settings. ${policy}`,
    ...largest(evidence),
  };
};

export const cannotEvict: Rule = (evidence) => {
  const { memory, families } = evidence;
  if (!memory?.limitBytes || isEvicting(evidence)) return null;
  const stuck = shareOf(
    sumOf(families, ({ counts }) => counts.persistentBytes),
    heldBytesOf(families),
  );
  const isOff = memory.policy === "noeviction";
  const used = shareOf(memory.usedBytes, memory.limitBytes);
  // With queues or data, that is as it should be for as long as there is room.
  if (
    (!isOff && !(memory.policy.startsWith("volatile-") && stuck >= 0.5)) ||
    (holdsState(evidence) && used < NEARLY_FULL)
  )
    return null;
  const why = isOff
    ? "The policy is noeviction."
    : `The policy evicts only keys with a TTL, and ${formatPercent(stuck, 0)} of the keys' memory has none.`;
  const found = withoutTtl(evidence);
  return {
    kind: "cannot-evict",
    gain: prevents("refused writes"),
    ...rated(used, NEARLY_FULL, NEVER),
    title: "When Redis is full, writes will fail",
    evidence: `${why} ${formatPercent(used, 0)} of the ${formatSize(memory.limitBytes)} limit is in use.`,
    fix: makeRoom(evidence),
    ...(found.length > 0
      ? { ...listFamilies(found, describePersistent), examples: storedExamplesOf(found[0]) }
      : largest(evidence)),
  };
};
