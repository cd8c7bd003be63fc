"use client";

import { useQuery } from "@tanstack/react-query";
import { api, type Outputs } from "@/components/api";
import { NoMatch, TabFrame } from "./tab-frame";
import { useFilter, useNodeScope } from "./use-view";

function InfoTable({ info: { sections, nodes } }: { info: Outputs["server"]["info"] }) {
  const { matches } = useFilter();
  const shown = sections
    .map(({ name, fields }) => ({
      name,
      fields: fields.filter(({ field, values }) => matches(name, field, ...values)),
    }))
    .filter(({ fields }) => fields.length > 0);
  if (shown.length === 0) return <NoMatch />;
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it.
    <section aria-label="INFO" tabIndex={0} className="min-h-0 flex-1 overflow-auto">
      <table
        className="w-full table-fixed text-left text-xs [&_td]:px-3 [&_td]:py-1.5 [&_th]:px-3 [&_th]:py-1.5"
        style={{ minWidth: `${nodes.length * 9 + 13}rem` }}
      >
        <thead className="sticky top-0 z-10 bg-surface text-muted shadow-[0_1px_var(--line)]">
          <tr>
            <th className="w-52 font-normal md:w-72">Field</th>
            {nodes.map((node) => (
              <th key={node} className="wrap-anywhere font-normal">
                {node}
              </th>
            ))}
          </tr>
        </thead>
        {shown.map(({ name, fields }) => (
          <tbody key={name} className="wrap-anywhere align-top font-mono">
            <tr className="bg-canvas">
              <th scope="rowgroup" colSpan={nodes.length + 1} className="font-medium font-sans text-sm">
                {name}
              </th>
            </tr>
            {fields.map(({ field, values }) => (
              <tr key={field} className="border-line/50 border-b hover:bg-hover/60">
                <th scope="row" className="font-normal">
                  {field}
                </th>
                {nodes.map((node, at) => (
                  <td key={node}>{values[at]}</td>
                ))}
              </tr>
            ))}
          </tbody>
        ))}
      </table>
    </section>
  );
}

export function InfoTab() {
  const query = useQuery(api.server.info.queryOptions(useNodeScope()));
  return (
    <TabFrame query={query} filterBy="section, field or value">
      {(info) => <InfoTable info={info} />}
    </TabFrame>
  );
}
