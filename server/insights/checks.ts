import { setTimeout as sleep } from "node:timers/promises";
import type { Subscription } from "@/server/monitor/feed";
import type { Database } from "@/server/redis/database";
import type { LiveListener } from "./live-listener";
import type { Recorder } from "./recorder";
import type { Stock } from "./stock";

const REST_MS = 100;
const CATCH_UP_MS = 3500;

/**
 * Asks the server what the stream of commands cannot show, with SCAN and MEMORY USAGE: neither counts as
 * a read or makes a key recently used. An answer holds only once the stream has shown the writes beside it.
 */
export class Checks {
  constructor(
    private readonly recorder: Recorder,
    private readonly stock: Stock,
    private readonly live: LiveListener,
    private readonly feed: Subscription,
    private readonly databases: Database[],
  ) {}

  /** Lists all names, and says whether it got to their end. */
  async sweep(paced: boolean, signal: AbortSignal): Promise<boolean> {
    const { listing } = this.recorder;
    if (!(await this.stock.sweep(this.databases, paced, signal).catch(() => false))) return false;
    await this.live.catchUp(this.feed, CATCH_UP_MS);
    listing.confirmed = listing.sweep;
    return true;
  }

  /** Sweeps for as long as keys go without a command showing it. */
  async keepSweeping(isLosingKeys: () => boolean, signal: AbortSignal): Promise<void> {
    while (!signal.aborted && !this.recorder.listing.isFull) {
      if (isLosingKeys()) await this.sweep(true, signal);
      await sleep(REST_MS, undefined, { signal }).catch(() => {});
    }
  }

  /** Asks after keys that were read while their state was unknown, once more after the abort. */
  async keepAsking(database: Database, signal: AbortSignal): Promise<void> {
    do {
      await sleep(REST_MS, undefined, { signal }).catch(() => {});
      const questions = this.recorder.questions.take();
      if (questions.length === 0) continue;
      const answers = await Promise.allSettled(
        questions.map(async ({ name: { db, data } }) =>
          database.sibling(db).send(data, ["MEMORY", "USAGE", data]),
        ),
      );
      await this.live.catchUp(this.feed, CATCH_UP_MS);
      for (const [at, question] of questions.entries()) {
        const answer = answers[at];
        if (answer?.status === "fulfilled") this.recorder.questions.answer(question, answer.value !== null);
      }
    } while (!signal.aborted);
  }
}
