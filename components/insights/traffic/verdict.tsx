import { CircleCheck, CircleHelp } from "lucide-react";
import { doubtsAbout, hasNothingToFix, NOTHING_TO_FIX } from "@/lib/insights/verdict";
import type { Report } from "@/lib/schemas/traffic";

/** Says that there is nothing to fix, or else what the findings leave open. */
export function Verdict({ report }: { report: Report }) {
  const isWell = hasNothingToFix(report);
  return (isWell ? [NOTHING_TO_FIX] : doubtsAbout(report)).map(({ title, detail }) => (
    <p key={title} className="flex gap-2.5 border-t px-3 py-2.5">
      {isWell ? <CircleCheck className="mt-0.5 text-good" /> : <CircleHelp className="mt-0.5 text-warn" />}
      <span className="min-w-0">
        <strong className="font-medium">{title}.</strong> <span className="text-muted">{detail}</span>
      </span>
    </p>
  ));
}
