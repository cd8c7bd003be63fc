import { EarOff } from "lucide-react";
import { useState } from "react";
import { Button } from "@/components/ui/button";
import { ConfirmDialog } from "@/components/ui/confirm-dialog";
import { Segmented } from "@/components/ui/segmented";
import { formatCount } from "@/lib/format";
import { MAX_PROBED_KEYS, PROBED_KEYS } from "@/lib/schemas/sizing";
import { DEFAULT_RECORD_SECONDS } from "@/lib/schemas/traffic";

const SECONDS = ["30", "120", "600"] as const;
/** A key's clock is read twice, and its TTL once. */
const LOOK_UPS_PER_KEY = 3;

/** Starts an analysis that does not listen to the traffic, after saying what it costs instead. */
export function ProbeButton({
  onStart,
}: {
  onStart: (options: { seconds: number; monitor: false }) => void;
}) {
  const [isAsking, setAsking] = useState(false);
  const [seconds, setSeconds] = useState(String(DEFAULT_RECORD_SECONDS));
  return (
    <>
      <Button icon={EarOff} onClick={() => setAsking(true)}>
        Without MONITOR
      </Button>
      {isAsking && (
        <ConfirmDialog
          title="Analyse without MONITOR"
          action="Analyse"
          variant="primary"
          onConfirm={() => {
            onStart({ seconds: Number(seconds), monitor: false });
            setAsking(false);
          }}
          onClose={() => setAsking(false)}
        >
          <div className="flex">
            <Segmented
              label="Length"
              value={seconds}
              options={SECONDS}
              labels={{ 30: "30 s", 120: "2 min", 600: "10 min" }}
              onChange={setSeconds}
            />
          </div>
          <p className="text-muted">
            Hotset asks for the idle times of up to {formatCount(PROBED_KEYS)} keys, and again later, to see
            which were used. That gives the curve, but not which keys miss or why. No key becomes recently
            used.
          </p>
          <p className="text-muted">
            Other monitoring will count these probes as up to{" "}
            {formatCount(LOOK_UPS_PER_KEY * MAX_PROBED_KEYS)} look-ups, and the scan for findings as two more
            for each key that it measures. Hotset leaves them out of its own charts.
          </p>
        </ConfirmDialog>
      )}
    </>
  );
}
