export type JobState = "running" | "done" | "stopped" | "failed";

export interface JobStatus<Result = unknown> {
  state: JobState;
  /** From 0 to 1. */
  progress: number;
  /** What there is so far; final only once the state is done. */
  result: Result | null;
  error: string | null;
}
