import { formatCount, plural } from "@/lib/format";
import type { Report } from "@/lib/schemas/traffic";
import { sumOf } from "@/lib/sum";
import type { Facts, Row } from "@/server/features/insights/facts/facts";
import { gatherFacts, MAX_FAMILIES, type Setting } from "@/server/features/insights/facts/gather-facts";
import type { Pipeline } from "@/server/features/insights/pipeline";
import type { CorrectionOf } from "@/server/features/insights/roles/assign-roles";
import { judge } from "./judge";

export interface Circumstances
  extends Pick<
      Report,
      "id" | "startedAtMs" | "durationMs" | "method" | "fileName" | "source" | "partial" | "notes" | "whatIf"
    >,
    Partial<Pick<Setting, "server" | "missSamples" | "memory" | "biggest">> {
  correctionOf?: CorrectionOf;
}

/** A report, and the facts by which it can be judged again. */
export interface Analysis {
  report: Report;
  facts: Facts;
}

function limitsOf({ outsideCommands, keys: { keyspace }, isExact }: Pipeline, rows: Row[]): string[] {
  return [
    outsideCommands > 0 &&
      `${plural(outsideCommands, "command")} on keys outside the key prefix ${outsideCommands === 1 ? "was" : "were"} left out. Redis's counters include them, so they cannot confirm these figures, and sizing treats the keys under the key prefix as if they had a server to themselves.`,
    keyspace.isFull &&
      `Only the first ${formatCount(keyspace.capacity)} keys were followed one by one. For the others, ${isExact ? "the cause of a miss and the time that it cost are" : "hit or miss is"} unknown.`,
    rows.some(({ glob }) => glob === null) &&
      `Key families beyond the busiest ${MAX_FAMILIES}, and keys that fit no family, are added up as "(other)".`,
  ].filter((limit) => limit !== false);
}

export function buildReport(pipeline: Pipeline, circumstances: Circumstances): Analysis {
  const {
    server = null,
    missSamples = [],
    memory = null,
    biggest = [],
    correctionOf = () => undefined,
    ...header
  } = circumstances;
  const { counter, isExact, hasLostEvents, prefix, outsideCommands } = pipeline;
  const durationMs = Math.max(0, Math.round(header.durationMs));
  const sight = {
    isExact,
    hasLostEvents,
    knowsTtls: pipeline.listing.knowsTtls,
    hasOutsideCommands: outsideCommands > 0,
    missSamples,
  };
  const { method, startedAtMs } = header;
  const facts = gatherFacts(counter, {
    ...sight,
    durationMs,
    method,
    startedAtMs,
    server,
    memory,
    prefix,
    biggest,
  });
  const total = (of: "hits" | "misses" | "unknown" | "writes") => sumOf(facts.families, ({ row }) => row[of]);
  const reads = { hits: total("hits"), misses: total("misses"), unknown: total("unknown") };
  const { hits, misses } = server ?? reads;
  const sizing = pipeline.sizing.result(
    memory && outsideCommands === 0 ? { hits, misses, server: memory } : undefined,
  );
  const judged = judge(facts, correctionOf, { sizing, whatIf: header.whatIf });
  const report = {
    ...header,
    durationMs,
    commands: pipeline.commands,
    ...reads,
    writes: total("writes"),
    allottedMisses: sumOf(facts.families, ({ allottedMisses }) => allottedMisses),
    server: server && { hits, misses, evicted: server.evicted, expired: server.expired },
    ...(outsideCommands > 0 && { outsideCommands }),
    stepMs: counter.families.stepMs,
    ...judged,
    sizing,
    notes: [...header.notes, ...limitsOf(pipeline, judged.prefixes)],
  };
  return { report, facts };
}
