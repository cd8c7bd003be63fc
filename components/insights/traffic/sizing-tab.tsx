"use client";

import { ChartSpline } from "lucide-react";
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
    if (report?.sizing) return <SizingView sizing={report.sizing} />;
    if (reports.isLoading || isRecording) return <Loading />;
    return (
      <EmptyState icon={ChartSpline} title="Would more memory help?">
        {report || noMonitor
          ? `${noMonitor ?? "The last analysis could not use MONITOR."} Open a trace to see the hit ratio at each size.`
          : `Analyse the live traffic, or open a trace, to see the hit ratio at each size. ${MONITOR_COST}`}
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
          <div className="ml-auto flex items-center gap-2">
            {report?.sizing && !trace.file && (
              <span className="text-muted text-xs tabular-nums max-sm:hidden">
                {report.partial ? "Partial report" : "Report"} from {report.fileName ?? whenOf(report)}
              </span>
            )}
            <TraceButton trace={trace} />
            {!trace.file && !noMonitor && <AnalyseButtons reports={reports} />}
          </div>
        )}
      </Toolbar>
      {failure && (
        <Notice tone="danger" flush>
          {failure}
        </Notice>
      )}
      <div className="flex min-h-0 flex-1 flex-col overflow-y-auto p-3">
        {body()}
        {!trace.file && <WhatIfPanels reports={reports} />}
      </div>
    </>
  );
}
