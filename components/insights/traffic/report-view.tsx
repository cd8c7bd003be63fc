import { SizingView } from "@/components/insights/sizing/sizing-view";
import { Notice } from "@/components/ui/notice";
import type { Report } from "@/lib/schemas/traffic";
import { CacheFamiliesPanel, OtherFamiliesPanel } from "./families-panel";
import { useRoleCorrection } from "./family-role";
import { FindingsPanel } from "./findings-panel";
import { Headline } from "./headline";
import { TagsPanel } from "./tags-panel";

export function ReportView({ report, isRecording }: { report: Report; isRecording: boolean }) {
  const { notes, partial, method, sizing } = report;
  const correction = useRoleCorrection(report, isRecording);
  const isDoubtful = !isRecording && (partial || method === "scan");
  const leftOut = notes.length > 0 && (
    <Notice tone={isDoubtful ? "warn" : "neutral"}>
      {partial && !isRecording && <strong className="font-medium">This report is partial. </strong>}
      {notes.join(" ")}
    </Notice>
  );
  return (
    <>
      {isDoubtful && leftOut}
      <Headline report={report} />
      {!isDoubtful && leftOut}
      <FindingsPanel report={report} isRecording={isRecording} />
      <CacheFamiliesPanel report={report} correction={correction} />
      <OtherFamiliesPanel report={report} correction={correction} />
      <TagsPanel report={report} />
      {sizing && sizing.verdict !== "too-few-reads" && <SizingView sizing={sizing} />}
    </>
  );
}
