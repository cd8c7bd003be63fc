"use client";

import { Flame, Pause, Play, RefreshCw } from "lucide-react";
import type { TabProps } from "@/components/shell/tabbed-page";
import { Button } from "@/components/ui/button";
import { EmptyState } from "@/components/ui/empty-state";
import { JobProgress } from "@/components/ui/job-progress";
import { Notice } from "@/components/ui/notice";
import { Explain, Toolbar } from "@/components/ui/panel";
import { Loading, ProblemState } from "@/components/ui/query-boundary";
import { formatClock, formatCount } from "@/lib/format";
import { ORDER_SAMPLE_KEYS } from "@/lib/schemas/lru";
import { OrderView } from "./order-view";
import { REST_MS, useOrder } from "./use-order";

const COST = `It measures up to ${formatCount(ORDER_SAMPLE_KEYS)} keys, reads no value, and leaves the eviction order as it is. Redis counts the look-ups as hits: Hotset takes them out of its figures, but other monitoring will see them.`;

export function OrderTab({ heading }: TabProps) {
  const { report, progress, problem, isRunning, isLive, setLive, sample, stop } = useOrder();

  function body() {
    if (report) return <OrderView report={report} />;
    if (problem) return <ProblemState problem={problem} onRetry={sample} />;
    if (isRunning) return <Loading>Sampling keys…</Loading>;
    return (
      <EmptyState
        icon={Flame}
        title="See what Redis would evict next"
        action={
          <Button variant="primary" onClick={sample}>
            Take a sample
          </Button>
        }
      >
        {COST}
      </EmptyState>
    );
  }

  return (
    <>
      <Toolbar>
        {heading}
        {isRunning && !(isLive && report) ? (
          <JobProgress progress={progress} onStop={stop} className="ml-auto">
            Sampling
          </JobProgress>
        ) : (
          report && (
            <div className="ml-auto flex items-center gap-2">
              <span className="text-muted text-xs tabular-nums">As of {formatClock(report.startedAtMs)}</span>
              <Explain about="sampling">
                While live, a new sample begins {REST_MS / 1000} seconds after the last. {COST}
              </Explain>
              <Button icon={RefreshCw} label="Sample again" onClick={sample} />
              <Button icon={isLive ? Pause : Play} onClick={() => setLive(!isLive)}>
                {isLive ? "Pause" : "Go live"}
              </Button>
            </div>
          )
        )}
      </Toolbar>
      {report && problem && problem.code !== "unreachable" && (
        <Notice tone="warn" flush>
          Showing an earlier sample. {problem.message}
        </Notice>
      )}
      {body()}
    </>
  );
}
