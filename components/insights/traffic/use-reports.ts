import { keepPreviousData, skipToken, useMutation, useQuery } from "@tanstack/react-query";
import { useQueryState } from "nuqs";
import { useEffect, useState } from "react";
import { api, fetchRoute, type Inputs, problemOf, queryClient } from "@/components/api";
import { useConnection, useScope } from "@/components/shell/use-connection";
import { useJob } from "@/components/ui/use-job";
import type { Report } from "@/lib/schemas/traffic";

export type RecordOptions = Pick<Inputs["traffic"]["record"], "mode" | "seconds" | "readValues">;

const WHILE_RECORDING_MS = 1000;

export function useReportList() {
  const { id: connection } = useConnection();
  return useQuery(
    api.reports.list.queryOptions(
      { connection },
      { refetchInterval: ({ state }) => (state.data?.job ? WHILE_RECORDING_MS : false) },
    ),
  );
}

export function useReport(id: string | null | undefined) {
  const { id: connection } = useConnection();
  return useQuery(
    api.reports.get.queryOptions(id ? { connection, id } : skipToken, {
      staleTime: Number.POSITIVE_INFINITY,
      placeholderData: id ? keepPreviousData : undefined,
    }),
  );
}

export const refreshReports = () => queryClient.invalidateQueries({ queryKey: api.reports.list.queryKey() });

/** The recording under way, or else the report named in the URL, or else the newest. */
export function useReports() {
  const scope = useScope();
  const list = useReportList();
  const [chosen, choose] = useQueryState("report");
  const [ownJob, setOwnJob] = useState<string | null>(null);
  const job = list.data?.job ?? ownJob;
  const { status, stop } = useJob<Report>(job);
  const hasEnded = status !== undefined && status.state !== "running";
  useEffect(() => {
    if (hasEnded) void refreshReports();
  }, [hasEnded]);

  const starting = useMutation(
    api.traffic.record.mutationOptions({
      meta: { inline: true },
      onSuccess({ job }) {
        setOwnJob(job);
        void choose(null);
        void refreshReports();
      },
    }),
  );
  const upload = useMutation({
    meta: { inline: true },
    async mutationFn(file: File): Promise<Report> {
      const query = new URLSearchParams({ connection: scope.connection, name: file.name });
      return (await fetchRoute(`traffic/capture?${query}`, { method: "POST", body: file })).json();
    },
    async onSuccess() {
      await refreshReports();
      show(null);
    },
  });
  function show(id: string | null): void {
    setOwnJob(null);
    void choose(id);
  }

  const isRecording = job !== null && !hasEnded;
  // A job's own result stays on screen, even where it could not be saved.
  const live = isRecording || chosen === null ? status?.result : null;
  const saved = useReport(live ? null : (chosen ?? list.data?.reports[0]?.id));
  const refusal = starting.error ?? upload.error;
  return {
    list,
    report: live ?? saved.data,
    isLoading: list.isPending || saved.isLoading,
    isPreparing: starting.isPending,
    isUploading: upload.isPending,
    isRecording,
    progress: isRecording ? (status?.progress ?? 0) : 0,
    failure:
      (refusal ?? saved.error ?? list.error)
        ? problemOf(refusal ?? saved.error ?? list.error).message
        : status?.error,
    start(options: RecordOptions = {}) {
      upload.reset();
      starting.mutate({ ...scope, ...options });
    },
    openCapture(file: File) {
      starting.reset();
      upload.mutate(file);
    },
    stop,
    show,
  };
}

export type ReportsState = ReturnType<typeof useReports>;
