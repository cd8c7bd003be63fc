import { useMutation } from "@tanstack/react-query";
import { useQueryState } from "nuqs";
import { useEffect, useEffectEvent, useRef, useState } from "react";
import { api, problemOf } from "@/components/api";
import { useConnection, useScope } from "@/components/shell/use-connection";
import { useJob } from "@/components/ui/use-job";
import type { MemoryReport } from "@/lib/schemas/memory";

/** The analysis named in the URL, so that Back and reload keep it. Only production waits to be asked. */
export function useAnalysis() {
  const scope = useScope();
  const isProduction = useConnection().environment === "production";
  const [job, setJob] = useQueryState("analysis");
  const { status, stop } = useJob<MemoryReport>(job);
  const starting = useMutation(api.memory.analyze.mutationOptions({ meta: { inline: true } }));
  const start = (full: boolean) =>
    starting.mutate({ ...scope, full }, { onSuccess: ({ job }) => setJob(job) });

  const startsItself = job === null && !isProduction;
  const hasStarted = useRef(false);
  const sample = useEffectEvent(() => start(false));
  useEffect(() => {
    if (startsItself && !hasStarted.current) sample();
    hasStarted.current = startsItself;
  }, [startsItself]);

  // The last report stays on screen until the next has something to show.
  const [report, setReport] = useState<MemoryReport | null>(null);
  const latest = status?.result;
  if (latest && latest !== report && (latest.measuredKeys > 0 || status.state !== "running"))
    setReport(latest);

  const isWaiting = starting.isPending || (job === null ? startsItself && !starting.isError : !status);
  return {
    report,
    status,
    isRunning: isWaiting || status?.state === "running",
    refusal: starting.error && problemOf(starting.error),
    start,
    stop,
  };
}
