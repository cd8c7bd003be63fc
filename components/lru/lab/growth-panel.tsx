import { useQuery } from "@tanstack/react-query";
import { Fragment } from "react";
import { Panel } from "@/components/ui/panel";
import { formatCount } from "@/lib/format";
import { IMPLEMENTATION_NAMES, IMPLEMENTATIONS } from "@/lib/lru/cache";
import { stepsOfOldestHit } from "@/lib/lru/growth";
import { LOOKS } from "./looks";

const SIZES = [10, 100, 1000];

const measure = () =>
  Promise.all(IMPLEMENTATIONS.map((kind) => Promise.all(SIZES.map((size) => stepsOfOldestHit(kind, size)))));

export function GrowthPanel() {
  const { data = [] } = useQuery({
    queryKey: ["lru.growth"],
    queryFn: measure,
    staleTime: Number.POSITIVE_INFINITY,
  });
  const most = Math.max(...data.flat());
  return (
    <Panel
      title="Steps for one hit, as the cache grows"
      explanation="A hit on the oldest of N entries. The first two caches were filled and counted in your browser. Redis does not report its steps, so those follow the documented complexity of the commands that it runs; it keeps a small sorted set in a flat form, which it scans."
      className="shrink-0"
    >
      <div className="grid grid-cols-2 gap-x-6 gap-y-3 px-3 pb-2.5 lg:grid-cols-4">
        {IMPLEMENTATIONS.map((kind, at) => (
          <div
            key={kind}
            className="grid grid-cols-[auto_auto_1fr] items-center gap-x-2 text-xs tabular-nums"
          >
            <p className="col-span-3 mb-0.5">
              <b className="mr-1.5 font-mono" style={{ color: LOOKS[kind].colour }}>
                {LOOKS[kind].order}
              </b>
              {IMPLEMENTATION_NAMES[kind]}
            </p>
            {SIZES.map((size, row) => {
              const steps = data[at]?.[row];
              return (
                <Fragment key={size}>
                  <span className="text-muted">N = {formatCount(size)}</span>
                  <span className="w-9 text-right font-medium">{steps && formatCount(steps)}</span>
                  <span
                    className="h-2 min-w-0.5 rounded-r-xs"
                    style={{ width: `${(100 * (steps ?? 0)) / most}%`, background: LOOKS[kind].colour }}
                  />
                </Fragment>
              );
            })}
          </div>
        ))}
      </div>
    </Panel>
  );
}
