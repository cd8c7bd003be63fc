import { skipToken, useMutation, useQuery } from "@tanstack/react-query";
import { api, problemOf, queryClient } from "@/components/api";
import type { JobStatus } from "@/lib/schemas/job";

const POLL_MS = 200;

/** Follows a job until it ends. `status` is undefined without a job, and until its first answer. */
export function useJob<Result>(id: string | null | undefined) {
  const query = useQuery(
    api.jobs.get.queryOptions(id ? { id } : skipToken, {
      refetchInterval: ({ state }) => {
        if (state.error) return problemOf(state.error).code === "unreachable" && 5 * POLL_MS;
        return state.data?.state === "running" && POLL_MS;
      },
      // A job that nobody asks after may be stopped, so a hidden tab goes on asking.
      refetchIntervalInBackground: true,
    }),
  );
  const stopping = useMutation(
    api.jobs.stop.mutationOptions({
      onSuccess: (status, job) => queryClient.setQueryData(api.jobs.get.queryKey(job), status),
    }),
  );
  // The router cannot know which kind of job an id belongs to; the caller, who started it, does.
  const known = query.data as JobStatus<Result> | undefined;
  const status: JobStatus<Result> | undefined = query.error
    ? { progress: 0, result: null, ...known, state: "failed", error: problemOf(query.error).message }
    : known;
  return { status, stop: () => id && stopping.mutate({ id }) };
}
