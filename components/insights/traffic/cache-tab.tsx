"use client";

import { FileQuestion, FolderOpen, GitCompareArrows, Lightbulb } from "lucide-react";
import { useQueryState } from "nuqs";
import { useRef } from "react";
import type { TabProps } from "@/components/shell/tabbed-page";
import { useUnavailable } from "@/components/shell/use-connection";
import { Button } from "@/components/ui/button";
import { EmptyState } from "@/components/ui/empty-state";
import { Select } from "@/components/ui/inputs";
import { Notice } from "@/components/ui/notice";
import { Toolbar } from "@/components/ui/panel";
import { Loading } from "@/components/ui/query-boundary";
import { DEFAULT_RECORD_SECONDS, MAX_REPORTS } from "@/lib/schemas/traffic";
import { AnalyseButtons, RecordingProgress } from "./analyse-controls";
import { MONITOR_COST } from "./analyse-dialog";
import { Comparison } from "./comparison";
import { ReportMenu, reportLabel } from "./report-menu";
import { ReportView } from "./report-view";
import { useNothingToAnalyse } from "./use-nothing-to-analyse";
import { useReports } from "./use-reports";

export function CacheTab({ heading }: TabProps) {
  const reports = useReports();
  const { report, isRecording, failure } = reports;
  const noMonitor = useUnavailable("MONITOR");
  const nothingToAnalyse = useNothingToAnalyse();
  const [compared, compare] = useQueryState("compare", { history: "push" });
  const picker = useRef<HTMLInputElement>(null);
  const openCapture = () => picker.current?.click();
  const saved = reports.list.data?.reports ?? [];
  const position = saved.findIndex(({ id }) => id === report?.id);
  const others = saved.filter(({ id }) => id !== report?.id);
  const previous = saved[position + 1] ?? others.at(-1);
  const isComparing = !isRecording && others.some(({ id }) => id === compared);

  function body() {
    if (reports.isUploading) return <Loading>Reading the capture…</Loading>;
    if (reports.isMissing) {
      return (
        <EmptyState
          icon={FileQuestion}
          title="This report is not here"
          action={
            saved.length > 0 ? (
              <Button variant="primary" onClick={() => reports.show(null)}>
                Show the newest report
              </Button>
            ) : (
              <AnalyseButtons reports={reports} />
            )
          }
        >
          It was deleted, or belongs to another connection. Hotset keeps each connection's latest{" "}
          {MAX_REPORTS} reports, and the demo's only while it runs.
        </EmptyState>
      );
    }
    if (report) {
      return (
        <div className="flex min-h-0 flex-1 flex-col gap-3 overflow-y-auto p-3 *:shrink-0">
          {isComparing && compared ? (
            <Comparison report={report} otherId={compared} choices={others} onChoose={compare} />
          ) : (
            <ReportView report={report} isRecording={isRecording} />
          )}
        </div>
      );
    }
    if (reports.isLoading || isRecording) return <Loading />;
    return (
      <EmptyState
        icon={Lightbulb}
        title="Which keys miss, why, and would more memory help?"
        action={
          <>
            <AnalyseButtons reports={reports} />
            <Button icon={FolderOpen} label="Analyse a MONITOR capture" onClick={openCapture} />
          </>
        }
      >
        {nothingToAnalyse
          ? `${nothingToAnalyse} You can still open a MONITOR capture.`
          : noMonitor
            ? `${noMonitor} Hotset can still scan the keys, and watch the server's counters if it has any.`
            : `Hotset watches your app's commands for ${DEFAULT_RECORD_SECONDS} seconds, and says what to change. It writes nothing. ${MONITOR_COST}`}
      </EmptyState>
    );
  }

  return (
    <>
      <Toolbar>
        {heading}
        {isRecording && <RecordingProgress reports={reports} />}
        {!isRecording && report && (
          <div className="ml-auto flex min-w-0 flex-wrap items-center justify-end gap-2">
            {position >= 0 && (
              <Select
                aria-label="Report"
                className="max-w-36 sm:max-w-56"
                value={report.id}
                onChange={({ target }) => reports.show(target.value)}
              >
                {saved.map((each) => (
                  <option key={each.id} value={each.id}>
                    {reportLabel(each)}
                  </option>
                ))}
              </Select>
            )}
            <Button
              icon={GitCompareArrows}
              aria-pressed={isComparing}
              className="aria-pressed:bg-accent/10 aria-pressed:text-accent"
              offReason={previous ? null : "Analyse again after a change, then compare the two."}
              onClick={() => compare(isComparing ? null : (previous?.id ?? null))}
            >
              <span className="max-sm:sr-only">Compare</span>
            </Button>
            <ReportMenu report={report} onOpenCapture={openCapture} onDeleted={() => reports.show(null)} />
            <AnalyseButtons reports={reports} />
          </div>
        )}
        <input
          ref={picker}
          type="file"
          aria-label="Capture file"
          hidden
          onChange={({ target }) => {
            const file = target.files?.[0];
            target.value = "";
            if (file) reports.openCapture(file);
          }}
        />
      </Toolbar>
      {failure && (
        <Notice tone="danger" flush>
          {failure}
        </Notice>
      )}
      {reports.list.data?.problems.slice(0, 1).map((problem) => (
        <Notice key={problem} tone="warn" flush>
          {problem}
        </Notice>
      ))}
      {body()}
    </>
  );
}
