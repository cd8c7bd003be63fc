"use client";

import Link from "next/link";
import { usePageHref } from "@/components/shell/use-connection";
import { buttonClass } from "@/components/ui/button";
import { BytesText } from "@/components/ui/bytes-text";
import { Panel } from "@/components/ui/panel";
import { countFindings, isNote } from "@/lib/insights/verdict";
import { cacheReads, formatRatio, hasVerdict, ratioLabel } from "@/lib/insights/words";
import type { Finding } from "@/lib/schemas/traffic";
import { MarkedName } from "./examples";
import { whenOf } from "./report-menu";
import { nameOf, Severity } from "./subject";
import { useReport, useReportList } from "./use-reports";
import { Verdict } from "./verdict";

const SHOWN_FINDINGS = 3;

/** A real key where the finding has one to point into, and else what it is about. */
function Where({ finding: { examples, subjects } }: { finding: Finding }) {
  const example = examples?.find(({ mark }) => mark);
  if (!example)
    return subjects[0] && <BytesText bytes={nameOf(subjects[0].about)} className="text-muted text-xs" />;
  return (
    <span className="truncate text-muted text-xs">
      <MarkedName name={example} />
    </span>
  );
}

/** For the Overview: the worst of the newest report on this server. It never starts an analysis itself. */
export function TopFindings() {
  const pageHref = usePageHref();
  const { data: list } = useReportList();
  const newest = list?.reports.find(({ method }) => method !== "capture");
  const { data: report } = useReport(newest?.id);
  const href = (params = {}) => pageHref("/insights", { ...(report && { report: report.id }), ...params });
  const findings = report?.findings.filter((finding) => !isNote(finding)) ?? [];

  function summary() {
    if (list?.job) return "An analysis is running.";
    if (!report) return newest || !list ? "" : "See which keys miss, why, and what to change.";
    const parts = [
      hasVerdict(report) && `${ratioLabel(report)} ${formatRatio(cacheReads(report))}`,
      countFindings(report),
      `as of ${whenOf(report)}${report.partial ? " (partial)" : ""}`,
    ];
    return parts.filter(Boolean).join(" · ");
  }

  return (
    <Panel
      title="Top findings"
      className="shrink-0"
      aside={
        <>
          <span className="text-muted text-xs max-sm:hidden">{summary()}</span>
          <Link
            href={list?.job ? pageHref("/insights") : href()}
            prefetch={false}
            className={buttonClass(newest || !list ? "plain" : "primary")}
          >
            {newest ? "Open the report" : list ? "Analyse the cache" : "Open Insights"}
          </Link>
        </>
      }
    >
      {report && findings.length === 0 && <Verdict report={report} />}
      {findings.length > 0 && (
        <ul className="grid border-t max-lg:divide-y lg:auto-cols-fr lg:grid-flow-col lg:divide-x">
          {findings.slice(0, SHOWN_FINDINGS).map((finding) => (
            <li key={finding.kind} className="min-w-0">
              <Link
                href={href({ finding: finding.kind })}
                prefetch={false}
                className="-outline-offset-2 flex h-full gap-2.5 p-3 hover:bg-hover/60"
              >
                <Severity finding={finding} />
                <span className="flex min-w-0 flex-col">
                  <span className="font-medium">{finding.title}</span>
                  <Where finding={finding} />
                </span>
              </Link>
            </li>
          ))}
        </ul>
      )}
    </Panel>
  );
}
