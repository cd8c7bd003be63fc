import type { ReportsState } from "@/components/insights/traffic/use-reports";
import { Badge } from "@/components/ui/badge";
import { FigureTable, INSET_CELLS } from "@/components/ui/figure-table";
import { Panel } from "@/components/ui/panel";
import { ShareBar } from "@/components/ui/share-bar";
import type { Policies } from "@/lib/schemas/what-if";
import { answerPolicy } from "@/lib/what-if/words";
import { RatioCells, RatioHeads } from "./ratio-cells";
import { RecordLonger } from "./record-longer";

const EXPLANATION =
  "The present policy's hit ratio was observed, over the cache families. For the others, Hotset runs traffic with the same popularity through a scaled-down server that evicts as Redis does, by sampling, and adds the difference. They hold once the cache has settled.";

export function PolicyPanel({ policies, reports }: { policies: Policies; reports: ReportsState }) {
  const { choices, hitRatio, assumesDefaults, neededSeconds } = policies;
  const isEarly = reports.report?.whatIf?.plannedSeconds !== undefined;
  return (
    <Panel
      title="Hit ratio by eviction policy"
      explanation={EXPLANATION}
      aside={
        choices.length > 0 && (
          <Badge tone={isEarly ? "warn" : "neutral"}>{isEarly ? "Early estimate" : "Simulated"}</Badge>
        )
      }
    >
      <p className="px-3 pb-3 font-semibold text-base">{answerPolicy(policies)}</p>
      {choices.length > 0 && (
        <div className="pb-3">
          <FigureTable
            aria-label="Choices of policy"
            className={INSET_CELLS}
            head={
              <>
                <th>Policy</th>
                <td className="w-3/5 max-sm:hidden" />
                <RatioHeads />
              </>
            }
          >
            <tbody>
              {choices.map(({ policy, hitRatio: ratio }, at) => (
                <tr key={policy}>
                  <th>
                    <span className="font-mono">{policy}</span>
                    {at === 0 && <span className="max-sm:hidden"> (now)</span>}
                  </th>
                  <td className="max-sm:hidden">
                    <ShareBar share={ratio.likely} colour="var(--hit)" className="h-2.5" />
                  </td>
                  <RatioCells ratio={ratio} now={at === 0 ? undefined : hitRatio} />
                </tr>
              ))}
            </tbody>
          </FigureTable>
          {assumesDefaults && (
            <p className="px-3 pt-1 text-muted text-xs">
              The server does not tell its eviction settings, so this takes Redis's defaults.
            </p>
          )}
        </div>
      )}
      <RecordLonger reports={reports} neededSeconds={neededSeconds} />
    </Panel>
  );
}
