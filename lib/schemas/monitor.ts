import { z } from "zod";
import type { Bytes } from "@/lib/bytes";
import { dbSchema } from "./connection";
import type { Frame } from "./stream";

export const DEFAULT_MONITOR_SECONDS = 300;
export const MAX_MONITOR_SECONDS = 3600;
export const MAX_FILTER_LENGTH = 500;
export const MAX_CAPTURE_FILE_BYTES = 1024 * 1024 * 1024;

/** By the command's flags. Scripts are "other": the commands they run are listed after them. */
export type Access = "read" | "write" | "other";

/** "deployment" is what sentinels, replicas and cluster nodes send each other. */
export type Origin = "app" | "hotset" | "deployment";

/** These accept the text of a query string as well as JSON. */
export const flagSchema = z.union([z.boolean(), z.stringbool()], { error: "must be true or false" });
const filterText = z.string().max(MAX_FILTER_LENGTH).optional();

export const monitorFilterSchema = z.object({
  /** Names, separated by commas. */
  command: filterText,
  access: z.enum(["read", "write"]).optional(),
  /** A glob, or a part of a name. */
  key: filterText,
  /** A part of a name or address. */
  client: filterText,
  db: z.coerce.number().pipe(dbSchema).optional(),
  /** Shows the commands of Hotset and of the deployment too. */
  internal: flagSchema.optional(),
});
export type MonitorFilter = z.infer<typeof monitorFilterSchema>;

export interface MonitorRow {
  /** By the node's clock, in microseconds since 1970. */
  atUs: number;
  /** Empty in a file. */
  node: string;
  db: number;
  /** For a script's command, the client that ran the script. */
  client: string;
  clientName?: string;
  fromScript?: true;
  origin?: Exclude<Origin, "app">;
  /** Upper case. A subcommand is the first argument. */
  command: string;
  access: Access;
  args: Bytes[];
  /** Positions in `args`. */
  keys: number[];
  /** The arguments of which only the first part is here, with their whole sizes. */
  cut?: { at: number; bytes: number; keptBytes: number }[];
  /** Arguments left out at the end. */
  omittedArgs?: number;
}

export interface Ranked {
  name: Bytes;
  /** The true count lies between this and `count + error`. */
  count: number;
  error: number;
  db?: number;
  /** A prefix's pattern, for filters and SCAN. */
  glob?: string | null;
}

export interface Ranking {
  total: number;
  /** No count, listed or not, is short by more. */
  maxError: number;
  top: Ranked[];
}

export interface RatePoint extends Record<Access, number> {
  atMs: number;
  afterGap?: boolean;
}

export interface MonitorStats {
  sinceMs: number;
  /** Commands a second. */
  rates: RatePoint[];
  commands: Ranking;
  keys: Ranking;
  prefixes: Ranking;
  /** A Laravel app's cache tags. */
  tags: Ranking;
  clients: Ranking;
  hosts: Ranking;
}

export interface MonitorFrame extends Frame<MonitorRow> {
  /** For `monitor.filter`. */
  stream: string;
  /** The filter that chose this frame's rows. */
  filter: MonitorFilter;
  /** Commands of Hotset and the deployment, which are not in `seen`. */
  hidden: number;
  nodes: string[];
  /** About once a second. */
  stats?: MonitorStats;
}

export interface MalformedLines {
  count: number;
  first: { line: number; reason: string }[];
}

export interface CaptureFrame extends Frame<MonitorRow> {
  hidden: number;
  stats: MonitorStats;
  malformed: MalformedLines;
}
