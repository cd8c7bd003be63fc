import { setTimeout as sleep } from "node:timers/promises";
import type { ErrorCode, Problem } from "@/lib/errors";
import type { JobStatus } from "@/lib/schemas/job";
import type { World } from "./world";

/** One go at an activity: first through the fault, then again after it. */
export interface Attempt {
  world: World;
  /** The start of this attempt's own keys. */
  prefix: string;
  /** Lets the fault strike at one of these commands. Each comes with how many of it may pass first. */
  expose(commands: Record<string, number>): void;
  /** Notes that the user was told of trouble. */
  tell(message: string): void;
  /** Whether the fault is over. */
  isHealed(): boolean;
}

export interface Activity {
  /** Runs until the fault is healed, and loses nothing while Redis serves nobody. */
  listens?: boolean;
  /** Gives the check of what Hotset reported against what Redis holds, for when Redis is well again. */
  run(attempt: Attempt): Promise<() => unknown>;
}

/** A call that got no answer at all may have done anything. */
export function problemIn(error: unknown): Problem {
  if (!(error instanceof Error)) throw error;
  if ("status" in error && "code" in error) return { code: error.code as ErrorCode, message: error.message };
  if (!/^(fetch failed|terminated)$/.test(error.message)) throw error;
  return { code: "interrupted", message: "Hotset does not answer." };
}

/** The result, or undefined once the user has been told why there is none. */
export function told<T>({ tell }: Attempt, work: Promise<T>): Promise<T | undefined> {
  return work.catch((error) => void tell(problemIn(error).message));
}

/** Polls a job to its end, as a page does. Undefined if it never began, or went with Hotset. */
export function follow<Result>(
  attempt: Attempt,
  started: Promise<{ job: string }>,
  onStatus: (status: JobStatus<Result>, id: string) => unknown = () => {},
): Promise<JobStatus<Result> | undefined> {
  const following = started.then(async ({ job: id }) => {
    for (; ; await sleep(200)) {
      const status = await attempt.world.api.call<JobStatus<Result>>("jobs.get", { id });
      await onStatus(status, id);
      if (status.error) attempt.tell(status.error);
      if (status.state !== "running") return status;
    }
  });
  return told(attempt, following);
}
