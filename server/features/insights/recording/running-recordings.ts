import { HotsetError } from "@/lib/errors";
import type { Connection } from "@/server/runtime/connections/connection";
import type { JobRunner } from "@/server/runtime/jobs/runner";
import type { Recording } from "./recording";

/** Each can take over 100 MB. */
const MAX_RECORDINGS = 4;

interface Entry {
  connection: Connection;
  job?: string;
  recording?: Recording;
}

/** The recordings under way, so that a page that is opened again finds its own. */
export class RunningRecordings {
  private readonly running = new Set<Entry>();

  constructor(private readonly jobs: JobRunner) {}

  jobOf(connection: Connection): string | null {
    return [...this.running].findLast((entry) => entry.connection === connection)?.job ?? null;
  }

  /** Gives the length that the connection's newest recording will now have. */
  extend(connection: Connection, seconds: number): number {
    const entry = [...this.running].findLast((each) => each.connection === connection && each.recording);
    const planned = entry?.recording?.extend(seconds);
    if (!planned)
      throw new HotsetError("conflict", "No recording is listening to this connection. Start a new one.");
    return planned;
  }

  async start(connection: Connection, prepare: () => Promise<Recording>): Promise<{ job: string }> {
    if (this.running.size >= MAX_RECORDINGS)
      throw new HotsetError("limit", `${MAX_RECORDINGS} recordings are running already. Stop one, or wait.`);
    const entry: Entry = { connection };
    this.running.add(entry);
    let recording: Recording | undefined;
    try {
      recording = await prepare();
      const { job } = this.jobs.start(recording, { signal: connection.closed });
      Object.assign(entry, { job, recording });
      void this.jobs.ended(job).finally(() => this.running.delete(entry));
      return { job };
    } catch (error) {
      recording?.close();
      this.running.delete(entry);
      throw error;
    }
  }
}
