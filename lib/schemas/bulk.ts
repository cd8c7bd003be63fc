import { z } from "zod";
import type { Bytes } from "@/lib/bytes";

export const MAX_PROBLEMS = 100;

/** Why one key or line was left out. */
export interface BulkProblem {
  line?: number;
  key?: Bytes;
  message: string;
}

export interface Failures {
  failed: number;
  /** Sent, but the connection broke before the answer. */
  uncertain: number;
  /** The first `MAX_PROBLEMS`. */
  problems: BulkProblem[];
}

export interface BulkPreview {
  matched: number;
  sample: Bytes[];
}

export interface BulkChange extends Failures {
  changed: number;
  /** Already gone, or without a TTL to clear. */
  unchanged: number;
}

export interface ExportResult extends Failures {
  exported: number;
  bytes: number;
}

export const existingSchema = z.enum(["skip", "replace"]);
export type Existing = z.infer<typeof existingSchema>;

export interface ImportResult extends Failures {
  /** What is counted: keys for JSON Lines, commands for a file of commands. */
  unit: "key" | "command";
  imported: number;
  skipped: number;
}
