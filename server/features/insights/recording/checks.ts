import { setTimeout as sleep } from "node:timers/promises";
import type { Subscription } from "@/server/engines/command-feed/feed";
import type { Pipeline } from "@/server/features/insights/pipeline";
import type { Database } from "@/server/redis/database";
import type { Databases } from "./databases";
import type { LiveListener } from "./live-listener";
import type { StoredKeys } from "./stored-keys";

const REST_MS = 100;
const CATCH_UP_MS = 3500;

/**
 * Asks the server what the stream of commands cannot show, with SCAN and MEMORY USAGE: neither counts as
 * a read or makes a key recently used. An answer holds only once the stream has shown the writes beside it.
 */
export class Checks {
  constructor(
    private readonly pipeline: Pipeline,
    private readonly storedKeys: StoredKeys,
    private readonly live: LiveListener,
    private readonly feed: Subscription,
    private readonly databases: Databases,
  ) {}

  /** Lists names for as long as the budget lasts, and says whether it got to their end. */
  async sweep(
    paced: boolean,
    signal: AbortSignal,
    budget = signal,
    catchUpMs = CATCH_UP_MS,
  ): Promise<boolean> {
    const { listing } = this.pipeline;
    // First, so that a key written to a database that is then found empty counts as newer than this sweep.
    listing.sweep++;
    await this.databases.refresh();
    const isWhole = await this.storedKeys.sweep(this.databases.list, paced, budget).catch(() => false);
    if (signal.aborted || !(await this.live.catchUp(this.feed, catchUpMs))) return false;
    listing.heard = listing.sweep;
    if (isWhole) listing.confirmed = listing.sweep;
    return isWhole;
  }

  /** Sweeps for as long as keys go without a command showing it. */
  async keepSweeping(isLosingKeys: () => boolean, signal: AbortSignal): Promise<void> {
    while (!signal.aborted && !this.pipeline.listing.isFull) {
      if (isLosingKeys()) await this.sweep(true, signal);
      await sleep(REST_MS, undefined, { signal }).catch(() => {});
    }
  }

  async keepAsking(database: Database, signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      await sleep(REST_MS, undefined, { signal }).catch(() => {});
      await this.ask(database);
    }
  }

  /** Asks after the keys that were read while their state was unknown. */
  async ask(database: Database): Promise<void> {
    const unsureReads = this.pipeline.keys.unsureReads.take();
    if (unsureReads.length === 0) return;
    const answers = await Promise.allSettled(
      unsureReads.map(async ({ name: { db, data } }) =>
        database.sibling(db).send(data, ["MEMORY", "USAGE", data]),
      ),
    );
    const hasCaughtUp = await this.live.catchUp(this.feed, CATCH_UP_MS);
    for (const [at, check] of unsureReads.entries()) {
      const answer = answers[at];
      if (hasCaughtUp && answer?.status === "fulfilled")
        this.pipeline.keys.unsureReads.answer(check, answer.value !== null, this.live.clockMs());
      else this.pipeline.keys.unsureReads.drop(check);
    }
  }
}
