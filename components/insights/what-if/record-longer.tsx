"use client";

import { useMutation } from "@tanstack/react-query";
import { useState } from "react";
import { api } from "@/components/api";
import { MONITOR_COST } from "@/components/insights/traffic/analyse-dialog";
import type { ReportsState } from "@/components/insights/traffic/use-reports";
import { useConnection } from "@/components/shell/use-connection";
import { Button } from "@/components/ui/button";
import { ConfirmDialog } from "@/components/ui/confirm-dialog";
import { Notice } from "@/components/ui/notice";
import { formatDuration } from "@/lib/format";
import { MAX_RECORD_SECONDS } from "@/lib/schemas/traffic";

interface RecordLongerProps {
  reports: ReportsState;
  neededSeconds: number | null;
}

/** Says how long a recording would narrow a wide range. It extends the one under way, or else starts another. */
export function RecordLonger({ reports, neededSeconds }: RecordLongerProps) {
  const { id: connection, environment } = useConnection();
  const [isAsking, setAsking] = useState(false);
  const extending = useMutation(api.traffic.extend.mutationOptions());
  const { report, isRecording, isPreparing } = reports;
  if (neededSeconds === null || !report) return null;
  const seconds = Math.min(neededSeconds, MAX_RECORD_SECONDS);
  const length = formatDuration(1000 * seconds);
  const isLonger = seconds > (report.whatIf?.plannedSeconds ?? report.durationMs / 1000);
  const go = () => (isRecording ? extending.mutate({ connection, seconds }) : reports.start({ seconds }));
  const button = (
    <Button
      busy={isPreparing || extending.isPending}
      onClick={() => (environment === "production" ? setAsking(true) : go())}
    >
      {isRecording ? `Go on to ${length}` : `Record for ${length}`}
    </Button>
  );
  return (
    <Notice className="mx-3 mb-3" action={isLonger && button}>
      This range is wide. A recording of about {formatDuration(1000 * neededSeconds)} would narrow it
      {neededSeconds > seconds ? `, and the longest that Hotset makes is ${length}.` : "."}
      {isAsking && (
        <ConfirmDialog
          title={`Record for ${length}`}
          action="Record"
          variant="primary"
          onConfirm={() => {
            go();
            setAsking(false);
          }}
          onClose={() => setAsking(false)}
        >
          <p className="text-muted">{MONITOR_COST}</p>
        </ConfirmDialog>
      )}
    </Notice>
  );
}
