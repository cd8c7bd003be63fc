import { Lock } from "lucide-react";
import { Badge, type Tone } from "@/components/ui/badge";
import { cn } from "@/components/ui/cn";
import type { Environment } from "@/lib/schemas/connection";
import type { Vitals } from "@/lib/schemas/metrics";
import type { ConnectionSummary } from "./use-connection";

const ENVIRONMENT_TONES: Record<Environment, Tone> = {
  development: "neutral",
  staging: "accent",
  production: "warn",
};

export function ConnectionBadges({
  connection: { environment, readOnly },
}: {
  connection: ConnectionSummary;
}) {
  return (
    <>
      {environment && <Badge tone={ENVIRONMENT_TONES[environment]}>{environment}</Badge>}
      {readOnly && (
        <Badge title={readOnly}>
          <Lock />
          <span className="max-md:sr-only">read-only</span>
        </Badge>
      )}
    </>
  );
}

const STATES: Record<Vitals["state"], [label: string, colour: string]> = {
  connecting: ["Connecting", "bg-line-strong"],
  up: ["Connected", "bg-good"],
  degraded: ["Partly connected", "bg-miss"],
  down: ["Disconnected", "bg-danger"],
};

export function StateDot({ state = "connecting" }: { state: Vitals["state"] | undefined }) {
  const [label, colour] = STATES[state];
  return (
    <span
      role="img"
      aria-label={label}
      title={label}
      className={cn("size-2 shrink-0 rounded-full", colour)}
    />
  );
}
