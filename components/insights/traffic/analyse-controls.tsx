import { Play, SlidersHorizontal } from "lucide-react";
import { useState } from "react";
import { useConnection } from "@/components/shell/use-connection";
import { Button } from "@/components/ui/button";
import { JobProgress } from "@/components/ui/job-progress";
import { plural } from "@/lib/format";
import { AnalyseDialog } from "./analyse-dialog";
import { useNothingToAnalyse } from "./use-nothing-to-analyse";
import type { ReportsState } from "./use-reports";

/** One press starts it, except on production, where the cost of MONITOR is stated first. */
export function AnalyseButtons({ reports }: { reports: ReportsState }) {
  const isProduction = useConnection().environment === "production";
  const [isAsking, setAsking] = useState(false);
  const offReason = useNothingToAnalyse();
  const busy = reports.isPreparing;
  if (reports.isRecordingUnseen)
    return (
      <Button variant="primary" onClick={() => reports.show(null)}>
        Show the running analysis
      </Button>
    );
  return (
    <>
      <Button
        variant="primary"
        icon={Play}
        busy={busy}
        offReason={offReason}
        onClick={() => (isProduction ? setAsking(true) : reports.start())}
      >
        {busy ? "Scanning keys…" : "Analyse"}
      </Button>
      {!busy && !offReason && (
        <Button icon={SlidersHorizontal} label="Analyse with options" onClick={() => setAsking(true)} />
      )}
      {isAsking && <AnalyseDialog onStart={reports.start} onClose={() => setAsking(false)} />}
    </>
  );
}

export function RecordingProgress({ reports: { progress, stop, report } }: { reports: ReportsState }) {
  return (
    <JobProgress progress={progress} onStop={stop} className="ml-auto min-w-0">
      {report?.partial && report.method !== "scan"
        ? `${plural(report.commands, "command")} recorded`
        : "Listening"}
    </JobProgress>
  );
}
