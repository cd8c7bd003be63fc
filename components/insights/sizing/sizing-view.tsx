import { ChartSpline } from "lucide-react";
import type { ReactNode } from "react";
import { EmptyState } from "@/components/ui/empty-state";
import { Notice } from "@/components/ui/notice";
import { caveatsOf, describeSizing } from "@/lib/lru/sizing-words";
import type { Sizing } from "@/lib/schemas/sizing";
import { CurvePanel } from "./curve-panel";
import { ProbedFamiliesPanel } from "./probed-families-panel";
import { ReadKinds } from "./read-kinds";

/**
 * The answer with its curve, and the figures behind it. Other predictions go in `children`, under the curve.
 * It has no padding of its own.
 */
export function SizingView({ sizing, children }: { sizing: Sizing; children?: ReactNode }) {
  const { title, detail } = describeSizing(sizing);
  const { verdict, probes } = sizing;
  const families = probes && probes.families.length > 0 && <ProbedFamiliesPanel probes={probes} />;
  const hasCurve = verdict !== "too-few-reads";
  const kinds = hasCurve && probes?.withMonitor !== false && <ReadKinds sizing={sizing} />;
  const empty = (
    <EmptyState icon={ChartSpline} title={title}>
      {detail}
    </EmptyState>
  );
  if (!hasCurve && !families && !children) return empty;
  return (
    <div className="flex shrink-0 flex-col gap-3">
      {hasCurve ? <CurvePanel sizing={sizing} /> : empty}
      {caveatsOf(sizing).map((caveat) => (
        <Notice key={caveat}>{caveat}</Notice>
      ))}
      {children}
      <div
        className={
          families && kinds ? "grid items-start gap-3 lg:grid-cols-[minmax(0,1fr)_20rem]" : "contents"
        }
      >
        {families}
        {kinds}
      </div>
    </div>
  );
}
