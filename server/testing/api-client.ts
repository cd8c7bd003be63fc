import { setTimeout as sleep } from "node:timers/promises";
import type { JobStatus } from "@/lib/schemas/job";

/** Calls the HTTP API as a script would. */
export class ApiClient {
  /** Added to each call, unless the call names its own. */
  connection: string | undefined;
  /** Between two questions about a job. */
  pollMs = 20;

  constructor(readonly fetch: (path: string, init?: RequestInit) => Promise<Response>) {}

  /** Throws an error with the API's `message` and `code`. */
  async call<Output = unknown>(name: string, input: object = {}): Promise<Output> {
    const response = await this.fetch(`/api/trpc/${name}`, {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify({ connection: this.connection, ...input }),
    });
    const { result, error } = await response.json();
    if (error)
      throw Object.assign(new Error(error.message), { code: error.data.code, status: response.status });
    return result.data;
  }

  async jobEnd<Result>(id: string): Promise<JobStatus<Result>> {
    for (;;) {
      const status = await this.call<JobStatus<Result>>("jobs.get", { id });
      if (status.state !== "running") return status;
      await sleep(this.pollMs);
    }
  }

  /** Starts a job and gives its result; throws unless it ends as done. */
  async job<Result = unknown>(name: string, input: object = {}): Promise<Result | null> {
    const { state, error, result } = await this.jobEnd<Result>(
      (await this.call<{ job: string }>(name, input)).job,
    );
    if (state !== "done") throw new Error(error ?? `The job was ${state}.`);
    return result;
  }
}
