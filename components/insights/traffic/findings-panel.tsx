import { useQueryState } from "nuqs";
import { Fragment } from "react";
import { Badge } from "@/components/ui/badge";
import { Panel } from "@/components/ui/panel";
import { countFindings, isNote } from "@/lib/insights/verdict";
import type { Report } from "@/lib/schemas/traffic";
import { FindingDetail } from "./finding-detail";
import { GainTag } from "./gain";
import { FindingLine, Severity } from "./subject";
import { Verdict } from "./verdict";

export function FindingsPanel({ report, isRecording }: { report: Report; isRecording: boolean }) {
  const findings = report.findings.toSorted((a, b) => Number(isNote(a)) - Number(isNote(b)));
  const [kind, choose] = useQueryState("finding");
  // A note opens only when asked, so that a healthy report does not lead with a fix.
  const worst = findings.find((finding) => !isNote(finding));
  const open = findings.find((finding) => finding.kind === kind) ?? worst;
  const hasGains = findings.some(({ gain }) => gain);
  const verdict = !isRecording && <Verdict report={report} />;
  return (
    <Panel
      title="Findings"
      explanation="Causes come before their symptoms, and those whose fix would gain most come first. A note is worth knowing, but may need no change."
      className="overflow-hidden"
      aside={
        isRecording ? (
          <Badge tone="accent">So far</Badge>
        ) : (
          <span className="text-muted text-xs">{countFindings(report)}</span>
        )
      }
    >
      {!worst && verdict}
      {isRecording && findings.length === 0 && (
        <p className="border-t px-3 py-2.5 text-muted">Nothing so far.</p>
      )}
      {/* The open finding follows its row, and on a wide screen moves beside the list. */}
      <div
        hidden={findings.length === 0}
        className="-mb-px grid grid-cols-1 border-t lg:has-[section]:grid-cols-2"
        style={{ gridTemplateRows: `repeat(${findings.length}, auto) 1fr` }}
      >
        {findings.map((finding) => (
          <Fragment key={finding.kind}>
            <button
              type="button"
              aria-expanded={finding === open}
              onClick={() => choose(finding === open && !worst ? null : finding.kind)}
              className="-outline-offset-2 col-start-1 flex min-h-9 min-w-0 items-center gap-2.5 border-line/50 border-b px-3 py-1.5 text-left hover:bg-hover/60 aria-expanded:shadow-[inset_2px_0_var(--accent)] aria-expanded:bg-canvas"
            >
              <Severity finding={finding} />
              <span className="flex min-w-0 flex-1 items-center gap-2.5">
                <FindingLine finding={finding} whereClassName="lg:max-[87.5rem]:hidden" />
              </span>
              {hasGains && <GainTag gain={finding.gain} />}
            </button>
            {finding === open && <FindingDetail finding={finding} report={report} />}
          </Fragment>
        ))}
      </div>
      {worst && verdict}
    </Panel>
  );
}
