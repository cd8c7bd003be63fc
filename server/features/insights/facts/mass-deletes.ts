import { globMatcher } from "@/lib/glob-match";
import type { Access, Sender } from "@/server/features/insights/commands/access";
import type { Client } from "@/server/redis/resp/monitor-command";
import type { Tally } from "./tally";

/** Deletes belong to one run while they come this close together: after a search for keys, and without one. */
const GAP_MS = { searched: 500, plain: 15 };
/** A shorter run is ordinary invalidation. */
const MIN_KEYS = { searched: 5, plain: 30 };
const MAX_RUNS = 200;
const MAX_PATTERN_BYTES = 200;

/** Many keys removed in one go. */
export interface MassDelete {
  client: Client;
  atMs: number;
  /** The flush, the search that found the keys, or the delete itself. */
  command: string;
  pattern: string | null;
  /** For a flush: its database, or "all". */
  flushed: number | "all" | null;
  keysByTally: Map<number, number>;
}

interface Run extends MassDelete {
  keys: number;
  lastAtMs: number;
}

/** Tells flushes and runs of deletes from the single deletes with which a healthy app invalidates its cache. */
export class MassDeletes {
  readonly found: MassDelete[] = [];
  private readonly runs = new WeakMap<Sender, Run>();
  /** Of any client, since a pool may search on one connection and delete on another. */
  private search:
    | { command: string; pattern: string; atMs: number; matches: ReturnType<typeof globMatcher> }
    | undefined;

  onFlush({ command, elapsedMs, sender }: Access): void {
    const flushed = command.name === "FLUSHDB" ? command.db : "all";
    const keysByTally = new Map<number, number>();
    if (sender)
      this.keep({
        client: sender.client,
        atMs: elapsedMs,
        command: command.name,
        pattern: null,
        flushed,
        keysByTally,
      });
  }

  /** @param patternAt The position of the pattern, or 0 where there is none. */
  onSearch({ command, elapsedMs }: Access, patternAt: number): void {
    const glob = patternAt > 0 ? command.bytes(patternAt) : Buffer.from("*");
    const pattern = glob.subarray(0, MAX_PATTERN_BYTES).toString();
    const matches = this.search?.pattern === pattern ? this.search.matches : globMatcher(Buffer.from(glob));
    this.search = { command: command.name, pattern, atMs: elapsedMs, matches };
  }

  onDelete({ command, at, elapsedMs: atMs }: Access, sender: Sender, tally: Tally): void {
    // The pattern holds the key prefix, which is hidden in the command.
    const { asSent } = command;
    const isFound =
      this.search &&
      atMs - this.search.atMs <= GAP_MS.searched &&
      this.search.matches(asSent.data, asSent.start(at), asSent.end(at));
    const search = isFound ? this.search : undefined;
    let run = this.runs.get(sender);
    if (
      !run ||
      atMs - run.lastAtMs > GAP_MS[run.pattern === null ? "plain" : "searched"] ||
      (search && search.pattern !== run.pattern)
    ) {
      const how = {
        command: search?.command ?? command.name,
        pattern: search?.pattern ?? null,
        flushed: null,
      };
      run = { ...how, client: sender.client, atMs, keysByTally: new Map(), keys: 0, lastAtMs: atMs };
      this.runs.set(sender, run);
    }
    run.lastAtMs = atMs;
    run.keysByTally.set(tally.id, (run.keysByTally.get(tally.id) ?? 0) + 1);
    if (++run.keys === MIN_KEYS[run.pattern === null ? "plain" : "searched"]) this.keep(run);
  }

  private keep(massDelete: MassDelete): void {
    if (this.found.length < MAX_RUNS) this.found.push(massDelete);
  }
}
