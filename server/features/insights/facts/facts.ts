import type { Bytes } from "@/lib/bytes";
import type { ServerMemory } from "@/lib/lru/redis-memory";
import type { BigKey } from "@/lib/schemas/memory";
import type { FamilyTraffic, Report } from "@/lib/schemas/traffic";
import type { Use } from "@/server/features/insights/commands/uses";
import type { ValueKind, ValueLibrary } from "@/server/features/insights/commands/value-kinds";
import type { AppView } from "./app-view";
import type { Lifetimes } from "./lifetimes";
import type { NameFacts } from "./names/name-facts";
import type { Sighting } from "./sightings";
import type { Counts } from "./tally";

// All that roles and rules may judge by. It is plain data, and small, so a report can be judged again later.

export type Row = Omit<FamilyTraffic, "role" | "app" | "fillMs" | "lostMs">;

export interface FamilyFacts {
  /** Its reads as Redis counts them, and what else a report shows of it. */
  row: Row;
  app: AppView;
  counts: Counts;
  uses: Record<Use, number>;
  /** The share of each kind among the values written. All are 0 where none was seen. */
  values: Record<ValueKind, number>;
  /** The library whose envelope its values have. */
  valueLibrary: ValueLibrary | null;
  lifetimes: Lifetimes;
  names: NameFacts;
  /** Misses that a fill followed, and those that only the server's counter showed. */
  fills: number;
  allottedMisses: number;
  crowdedKeys: Sighting[];
  emptyKeys: Sighting[];
  secret: { key: Bytes; db: number; what: string } | null;
}

export interface ClientFacts {
  address: string;
  name: string;
  atMs: number;
}

export interface MassDeleteFacts extends ClientFacts {
  command: string;
  pattern: string | null;
  isFlush: boolean;
  /** The keys that it removed. For a flush, those that the family is known to have had at some time. */
  keys: Map<FamilyFacts, number>;
}

/** A connection that visited many cold keys. */
export interface VisitorFacts extends ClientFacts {
  reads: number;
  visits: Map<FamilyFacts, { visits: number; fills: number }>;
}

/** The errors with which Redis refuses a write. */
export const REFUSALS = ["OOM", "MISCONF", "READONLY", "NOREPLICAS"] as const;
export type Refusal = (typeof REFUSALS)[number];

/** The growth of the server's counters over a recording. */
export interface Growth extends NonNullable<Report["server"]> {
  keysCalls: number;
  refused: Record<Refusal, number>;
}

export interface Facts extends Pick<Report, "durationMs" | "method"> {
  /** The overflow comes last. Families that only the scan has seen are included. */
  families: FamilyFacts[];
  server: Growth | null;
  memory: ServerMemory | null;
  /** Why Redis is refusing writes, if it is. */
  refusal: Refusal | null;
  massDeletes: MassDeleteFacts[];
  visitors: VisitorFacts[];
  /** The biggest stored keys, and each family's biggest write. */
  bigKeys: (Pick<BigKey, "key" | "bytes"> & { db: number })[];
  hotKeys: { key: Bytes; db: number; reads: number }[];
  /** `glob` is null for a pattern outside the key prefix. */
  keysCalls: {
    total: number;
    patterns: { prefix: string; glob: string | null; db: number; calls: number }[];
  };
  /** The connection hides a prefix that all these names have. */
  hasKeyPrefix: boolean;
}
