import { ChartSpline } from "lucide-react";
import { EmptyState } from "@/components/ui/empty-state";
import { Notice } from "@/components/ui/notice";
import { describeSizing } from "@/lib/lru/sizing-words";
import type { Sizing } from "@/lib/schemas/sizing";
import { CurvePanel } from "./curve-panel";
import { ReadKinds } from "./read-kinds";

/** The verdict, the curve with its slider, and the reads behind them. It has no padding of its own. */
export function SizingView({ sizing }: { sizing: Sizing }) {
  const { title, detail } = describeSizing(sizing);
  const { verdict, here } = sizing;
  if (verdict === "too-few-reads") {
    return (
      <EmptyState icon={ChartSpline} title={title}>
        {detail}
      </EmptyState>
    );
  }
  return (
    <div className="flex shrink-0 flex-col gap-3">
      <Notice tone={verdict === "more-helps" ? "warn" : "neutral"}>
        <strong className="font-medium">{title}.</strong> {detail}
      </Notice>
      {here?.hasLimit && here.policy !== "allkeys-lru" && (
        <Notice>
          The curve assumes allkeys-lru. This server uses {here.policy}, so other sizes are a rougher guide.
        </Notice>
      )}
      <div className="grid gap-3 lg:grid-cols-[minmax(0,1fr)_20rem]">
        <CurvePanel sizing={sizing} />
        <ReadKinds sizing={sizing} />
      </div>
    </div>
  );
}
