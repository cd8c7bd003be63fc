import { Check, Minus, X } from "lucide-react";
import type { Outputs } from "@/components/api";
import { Button } from "@/components/ui/button";
import { cn } from "@/components/ui/cn";
import { Notice } from "@/components/ui/notice";

const NAMES = {
  ssh: "SSH",
  name: "Name",
  tcp: "TCP",
  tls: "TLS",
  login: "Login",
  database: "Database",
  topology: "Topology",
};
const LOOKS = {
  passed: [Check, "text-good"],
  failed: [X, "text-danger"],
  skipped: [Minus, "text-muted"],
} as const;

interface TestResultProps {
  diagnosis: Outputs["connections"]["test"];
  onMap: (announced: string[]) => void;
  onAccept: (fingerprint: string) => void;
}

export function TestResult({
  diagnosis: { stages, unreachable, hostKey, warnings },
  onMap,
  onAccept,
}: TestResultProps) {
  return (
    <div
      ref={(element) => element?.scrollIntoView({ block: "nearest" })}
      className="flex flex-col items-start gap-2 rounded-lg bg-canvas p-3"
    >
      <ol aria-label="Test result" aria-live="polite" className="flex flex-col gap-1">
        {stages.map(({ stage, state, detail }) => {
          const [Icon, colour] = LOOKS[state];
          return (
            <li key={stage} className="flex gap-2">
              <Icon role="img" aria-label={state} className={cn("mt-0.5", colour)} />
              <span className="w-16 shrink-0 font-medium">{NAMES[stage]}</span>
              <span className={cn("wrap-anywhere", state !== "failed" && "text-muted")}>{detail}</span>
            </li>
          );
        })}
      </ol>
      {[...new Set(warnings)].map((warning) => (
        <Notice key={warning} tone="warn">
          {warning}
        </Notice>
      ))}
      {hostKey && <Button onClick={() => onAccept(hostKey)}>Accept this host key</Button>}
      {unreachable.length > 0 && <Button onClick={() => onMap(unreachable)}>Map these addresses</Button>}
    </div>
  );
}
