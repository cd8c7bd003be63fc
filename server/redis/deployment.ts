import type { Topology } from "@/lib/schemas/connection";
import type { RedisError } from "./reply";
import type { Server } from "./server";

/** Which servers hold the data at one moment. */
export interface Layout {
  primaries: Server[];
  replicas: Server[];
  ownerOf(key: Uint8Array): Server;
}

export interface Redirect {
  server: Server;
  asking: boolean;
}

/** What each topology implements. Features use it through `Database`. */
export interface Deployment {
  readonly topology: Topology;
  /** Whether there are databases other than 0. */
  readonly hasDatabases: boolean;
  /** The layout as last seen. Asking keeps it fresh. */
  layout(): Promise<Layout>;
  /** Where to try a command that was declined with this error, or null if the error stands. */
  redirect(error: RedisError, from: Server): Promise<Redirect | null>;
  close(): void;
}
