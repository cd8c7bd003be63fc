import { StateDot } from "@/components/shell/connection-badges";
import { Badge } from "@/components/ui/badge";
import { Notice } from "@/components/ui/notice";
import { plural } from "@/lib/format";
import type { SentinelGroup } from "@/lib/schemas/topology";

const STATES = { ok: "up", suspected: "degraded", failed: "down" } as const;

export function Sentinels({
  group: { service, quorum, quorumProblem, sentinels },
}: {
  group: SentinelGroup;
}) {
  const up = sentinels.filter(({ health }) => health === "ok").length;
  return (
    <section aria-label="Sentinels" className="flex flex-col items-center">
      <div className="flex max-w-2xl flex-col gap-2 rounded-lg border bg-surface p-3 shadow-xs">
        <div className="flex flex-wrap items-center gap-2">
          <h3 className="mr-auto font-medium">
            {up} of {plural(sentinels.length, "sentinel")} up
          </h3>
          <Badge tone={quorumProblem ? "danger" : "good"}>quorum {quorum}</Badge>
        </div>
        <ul className="flex flex-wrap gap-2">
          {sentinels
            .toSorted((a, b) => a.address.localeCompare(b.address))
            .map(({ address, health }) => (
              <li
                key={address}
                className="flex h-7 items-center gap-2 rounded-full border px-3 font-mono text-xs"
              >
                <StateDot state={STATES[health]} />
                {address}
              </li>
            ))}
        </ul>
        {quorumProblem && <Notice tone="danger">{quorumProblem}</Notice>}
        <p className="text-muted text-xs">As {sentinels[0]?.address} sees it.</p>
      </div>
      <div className="relative h-10 border-line-strong border-l-2 border-dashed">
        <span className="absolute top-3 left-2 max-w-40 truncate text-muted text-xs">watching {service}</span>
      </div>
    </section>
  );
}
