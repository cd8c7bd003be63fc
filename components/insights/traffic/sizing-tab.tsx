"use client";

import { ChartSpline } from "lucide-react";
import { ProbeButton } from "@/components/insights/sizing/probe-button";
import { SizingView } from "@/components/insights/sizing/sizing-view";
import { TraceButton, TraceView, useTrace } from "@/components/insights/sizing/trace-upload";
import { WhatIfPanels } from "@/components/insights/what-if/what-if-panels";
import type { TabProps } from "@/components/shell/tabbed-page";
import { useUnavailable } from "@/components/shell/use-connection";
import { EmptyState } from "@/components/ui/empty-state";
import { Notice } from "@/components/ui/notice";
import { Toolbar } from "@/components/ui/panel";
import { Loading } from "@/components/ui/query-boundary";
import { AnalyseButtons, RecordingProgress } from "./analyse-controls";
import { MONITOR_COST } from "./analyse-dialog";
import { whenOf } from "./report-menu";
import { useReports } from "./use-reports";

/** The newest report's curve, or that of a trace file. */
export function SizingTab({ heading }: TabProps) {
  const reports = useReports();
  const noMonitor = useUnavailable("MONITOR");
  const trace = useTrace();
  const { report, isRecording, failure } = reports;

  function body() {
    if (trace.file) return <TraceView trace={trace} />;
    if (report?.sizing) {
      return (
        <SizingView sizing={report.sizing}>
          {report.whatIf && (
            <div className="-mt-3">
              <WhatIfPanels reports={reports} />
            </div>
          )}
        </SizingView>
      );
    }
    if (reports.isLoading || isRecording) return <Loading />;
    return (
      <EmptyState icon={ChartSpline} title="Would more memory help?">
        {report && "The last analysis has no curve. "}
        Analyse the server, or open a trace, to see the hit ratio at each size. {noMonitor ?? MONITOR_COST}{" "}
        Probes of the stored keys can draw the curve without MONITOR.
      </EmptyState>
    );
  }

  return (
    <>
      <Toolbar>
        {heading}
        {isRecording ? (
          <RecordingProgress reports={reports} />
        ) : (
          <div className="ml-auto flex flex-wrap items-center justify-end gap-2">
            {report?.sizing && !trace.file && (
              <span className="text-muted text-xs tabular-nums max-sm:hidden">
                {report.partial ? "Partial report" : "Report"} from {report.fileName ?? whenOf(report)}
              </span>
            )}
            <TraceButton trace={trace} />
            {!trace.file && !noMonitor && !reports.isPreparing && <ProbeButton onStart={reports.start} />}
            {!trace.file && <AnalyseButtons reports={reports} />}
          </div>
        )}
      </Toolbar>
      {failure && (
        <Notice tone="danger" flush>
          {failure}
        </Notice>
      )}
      <div className="flex min-h-0 flex-1 flex-col overflow-y-auto p-3">{body()}</div>
    </>
  );
}
