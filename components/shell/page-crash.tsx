"use client";

import { ProblemState } from "@/components/ui/query-boundary";
import { toProblem } from "@/lib/errors";

export function PageCrash({ error, reset }: { error: Error; reset: () => void }) {
  return <ProblemState problem={toProblem(error)} onRetry={reset} />;
}
