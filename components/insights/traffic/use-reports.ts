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

/** The report named in the URL, or else the recording under way, or else the newest report. */
export function useReports() {
  const scope = useScope();
  const list = useReportList();
  const [chosen, choose] = useQueryState("report", { history: "push" });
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
    async onSuccess({ id }) {
      await refreshReports();
      show(id);
    },
  });
  function show(id: string | null): void {
    if (hasEnded) setOwnJob(null);
    void choose(id);
  }

  const isRunning = job !== null && !hasEnded;
  const isRecording = isRunning && chosen === null;
  // A job's own result stays on screen, even where it could not be saved.
  const live = chosen === null ? status?.result : null;
  const saved = useReport(live || isRecording ? null : (chosen ?? list.data?.reports[0]?.id));
  const report = live ?? saved.data;

  // Once a report is saved, the address names it, so that a reload or a shared link never shows a newer one.
  const isUnnamed = chosen === null && !isRunning && !list.isFetching && !saved.isPlaceholderData;
  const toName = isUnnamed && list.data?.reports.some(({ id }) => id === report?.id) ? report : undefined;
  useEffect(() => {
    if (!toName) return;
    queryClient.setQueryData(
      api.reports.get.queryKey({ connection: scope.connection, id: toName.id }),
      toName,
    );
    setOwnJob(null);
    void choose(toName.id, { history: "replace" });
  }, [toName, choose, scope.connection]);

  // An id that is no UUID is refused as invalid.
  const isMissing = saved.error !== null && ["not-found", "invalid"].includes(problemOf(saved.error).code);
  const error = starting.error ?? upload.error ?? (isMissing ? null : saved.error) ?? list.error;
  return {
    list,
    report,
    isMissing,
    isLoading: list.isPending || saved.isLoading,
    isPreparing: starting.isPending,
    isUploading: upload.isPending,
    isRecording,
    /** A recording is under way, but the address names a saved report. */
    isRecordingUnseen: isRunning && !isRecording,
    progress: isRecording ? (status?.progress ?? 0) : 0,
    failure: error ? problemOf(error).message : status?.error,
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
