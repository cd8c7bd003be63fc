import { useEffect, useEffectEvent, useState } from "react";
import { client, problemOf } from "@/components/api";
import { useScope } from "@/components/shell/use-connection";
import { useJob } from "@/components/ui/use-job";
import type { JobStatus } from "@/lib/schemas/job";
import type { KeyFilter, TreeLevel } from "@/lib/schemas/keys";

interface LevelCounterProps {
  /** Read once: give the component a new key to count something else. */
  input: KeyFilter & { separator?: string };
  onStatus: (status: JobStatus<TreeLevel>) => void;
}

/** Counts one level of the tree for as long as it is mounted. It draws nothing. */
export function LevelCounter({ input, onStatus }: LevelCounterProps) {
  const scope = useScope();
  const [job, setJob] = useState<string>();
  const { status } = useJob<TreeLevel>(job);
  const report = useEffectEvent(onStatus);
  const start = useEffectEvent(() => client.keys.tree.mutate({ ...scope, ...input }));

  useEffect(() => {
    const starting = start();
    starting.then(
      (started) => setJob(started.job),
      (error) => report({ state: "failed", progress: 0, result: null, error: problemOf(error).message }),
    );
    // If this fails, the server drops the job by itself once nobody asks after it.
    return () =>
      void starting.then((started) => client.jobs.stop.mutate({ id: started.job })).catch(() => {});
  }, []);

  const { state, progress = 0, result = null, error = null } = status ?? {};
  useEffect(() => {
    if (state) report({ state, progress, result, error });
  }, [state, progress, result, error]);
  return null;
}
