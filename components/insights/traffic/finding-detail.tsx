// biome-ignore-all lint/suspicious/noArrayIndexKey: these lists are never reordered, and their rows hold no state.
import { Wrench } from "lucide-react";
import type { ReactNode } from "react";
import { formatCount } from "@/lib/format";
import { hasSeveralDatabases } from "@/lib/insights/families";
import type { Finding, Report } from "@/lib/schemas/traffic";
import { ClientRow, ExampleRow } from "./examples";
import { GainFigures } from "./gain";
import { DatabaseTag, KeysLink } from "./subject";

/** The odd parts lay between backticks. */
const withCode = (text: string) =>
  text.split("`").map((part, at) =>
    at % 2 === 0 ? (
      part
    ) : (
      <code key={at} className="wrap-anywhere rounded bg-hover px-1 py-px font-mono text-xs">
        {part}
      </code>
    ),
  );

function List({ title, children }: { title: string; children: ReactNode }) {
  return (
    <div>
      <h4 className="mb-1 text-muted text-xs">{title}</h4>
      <ul aria-label={title} className="divide-y divide-line/50 rounded-md border">
        {children}
      </ul>
    </div>
  );
}

export function FindingDetail({ finding, report }: { finding: Finding; report: Report }) {
  const { title, evidence, subjects, more, fix, examples = [], clients = [], gain } = finding;
  const showsDatabase = hasSeveralDatabases(report);
  return (
    <section
      aria-label={title}
      className="flex min-w-0 flex-col gap-3 border-line/50 p-4 max-lg:border-b lg:col-start-2 lg:row-span-full lg:border-line lg:border-l"
    >
      <div>
        <h3 className="mb-1 font-semibold text-base max-lg:sr-only">{title}</h3>
        <p className="text-muted">{evidence}</p>
      </div>
      {subjects.length > 0 && (
        <ul className="divide-y divide-line/50 rounded-md border">
          {subjects.map(({ about, detail }, at) => (
            <li key={at} className="flex flex-wrap items-baseline justify-between gap-x-4 px-3 py-1.5">
              <span className="flex min-w-0 items-baseline gap-1.5">
                <KeysLink about={about} className="text-accent" />
                {showsDatabase && <DatabaseTag about={about} />}
              </span>
              <span className="wrap-anywhere min-w-0 text-muted tabular-nums">{detail}</span>
            </li>
          ))}
          {more > 0 && <li className="px-3 py-1.5 text-muted">and {formatCount(more)} more</li>}
        </ul>
      )}
      {examples.length > 0 && (
        <List title="Examples">
          {examples.map((example, at) => (
            <ExampleRow
              key={at}
              example={example}
              showsDatabase={showsDatabase && example.db !== subjects[0]?.about.db}
            />
          ))}
        </List>
      )}
      {clients.length > 0 && (
        <List title="Clients">
          {clients.map((client, at) => (
            <ClientRow key={at} client={client} report={report} />
          ))}
        </List>
      )}
      <div className="flex gap-2.5 rounded-md bg-accent/5 p-3">
        <Wrench className="mt-0.5 text-accent" />
        <p className="min-w-0">
          <strong className="font-semibold">Fix. </strong>
          {withCode(fix)}
        </p>
      </div>
      {gain && <GainFigures gain={gain} />}
    </section>
  );
}
