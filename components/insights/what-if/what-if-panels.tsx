import type { ReportsState } from "@/components/insights/traffic/use-reports";
import { PolicyPanel } from "./policy-panel";
import { TtlPanel } from "./ttl-panel";

/** What other TTLs and policies would give, where the report has that. */
export function WhatIfPanels({ reports }: { reports: ReportsState }) {
  const whatIf = reports.report?.whatIf;
  if (!whatIf) return null;
  return (
    <div className="mt-3 flex shrink-0 flex-col gap-3">
      <TtlPanel whatIf={whatIf} reports={reports} />
      {whatIf.policies && <PolicyPanel policies={whatIf.policies} reports={reports} />}
    </div>
  );
}
