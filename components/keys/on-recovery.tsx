import { useEffect, useEffectEvent, useRef } from "react";
import { useConnection, useVitals } from "@/components/shell/use-connection";

/** Calls `run` when Redis, or a node of it, is back. A component, so that each second's vitals redraw nothing. */
export function OnRecovery({ run }: { run: () => void }) {
  const { data, error } = useVitals(useConnection().id);
  const isAway = error !== null || data?.state === "down" || data?.state === "degraded";
  const wasAway = useRef(false);
  const recover = useEffectEvent(run);
  useEffect(() => {
    if (wasAway.current && !isAway) recover();
    wasAway.current = isAway;
  }, [isAway]);
  return null;
}
