import { formatCount, plural } from "@/lib/format";
import type { ServerMemory } from "@/lib/lru/redis-memory";
import type { BigKey } from "@/lib/schemas/memory";
import type { Report } from "@/lib/schemas/traffic";
import { sumOf } from "@/lib/sum";
import {
  describeFamilies,
  type FamilyFacts,
  MAX_FAMILIES,
} from "@/server/features/insights/facts/family-facts";
import type { MissSample } from "@/server/features/insights/facts/timeline";
import type { Pipeline } from "@/server/features/insights/pipeline";
import { findAll } from "@/server/features/insights/rules/find-all";

export interface Circumstances
  extends Pick<Report, "id" | "startedAtMs" | "durationMs" | "method" | "fileName" | "partial" | "notes"> {
  growth?: (NonNullable<Report["server"]> & { keysCalls: number }) | null;
  missSamples?: MissSample[];
  memory?: ServerMemory | null;
  biggest?: (BigKey & { db: number })[];
}

export function buildReport(counter: Pipeline, circumstances: Circumstances): Report {
  const { growth, missSamples = [], memory = null, biggest = [], notes, ...header } = circumstances;
  const { keysCalls = 0, ...counters } = growth ?? {};
  const server = "hits" in counters ? counters : null;
  const durationMs = Math.max(0, Math.round(header.durationMs));
  const families = describeFamilies(
    counter,
    header.method === "scan" ? null : server,
    durationMs,
    missSamples,
  );
  const total = (of: (family: FamilyFacts) => number) => sumOf(families, of);
  const reads = {
    hits: total(({ hits }) => hits),
    misses: total(({ misses }) => misses),
    unknown: total(({ unknown }) => unknown),
  };
  const writes = total((family) => family.writes);
  const active = families.filter((family) => family.reads + family.writes > 0);
  const { outsideCommands } = counter;
  const limits = [
    outsideCommands > 0 &&
      `${plural(outsideCommands, "command")} on keys outside the key prefix ${outsideCommands === 1 ? "was" : "were"} left out. Redis's counters include them, so they cannot confirm these figures, and sizing treats the keys under the key prefix as if they had a server to themselves.`,
    counter.keyspace.isFull &&
      `Only the first ${formatCount(counter.keyspace.capacity)} keys were followed one by one. For the others, ${counter.isExact ? "the cause of a miss and the time that it cost are" : "hit or miss is"} unknown.`,
    active.some(({ glob }) => glob === null) &&
      `Key families beyond the busiest ${MAX_FAMILIES}, and keys that fit no family, are added up as "(other)".`,
  ];
  const { hits, misses } = server ?? reads;
  return {
    ...header,
    durationMs,
    commands: counter.commands,
    ...reads,
    writes,
    lostMs: total(({ lostMs }) => lostMs),
    allottedMisses: total(({ allottedMisses }) => allottedMisses),
    server,
    ...(outsideCommands > 0 && { outsideCommands }),
    stepMs: counter.families.stepMs,
    prefixes: active.map(({ reads, tally, isRewritten, allottedMisses, ...row }) => row),
    findings: findAll({
      ...reads,
      writes,
      durationMs,
      method: header.method,
      families,
      counter,
      server,
      keysCalls,
      memory,
      biggest,
    }),
    sizing: counter.sizing.result(
      memory && outsideCommands === 0 ? { hits, misses, server: memory } : undefined,
    ),
    notes: [...notes, ...limits.filter((limit) => limit !== false)],
  };
}
