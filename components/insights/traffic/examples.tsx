import Link from "next/link";
import { useKeyHref } from "@/components/shell/use-key-href";
import { BytesText } from "@/components/ui/bytes-text";
import { cn } from "@/components/ui/cn";
import type { Bytes } from "@/lib/bytes";
import { clockOf, type ExampleName, splitAtMark } from "@/lib/insights/examples";
import type { Culprit, Example, Report } from "@/lib/schemas/traffic";

const MARK_CLASS = "rounded-xs bg-miss/25 text-ink shadow-[0_1px_var(--miss)]";

function Marked({ bytes, mark }: { bytes: Bytes; mark?: ExampleName["mark"] }) {
  const [before, marked, after] = splitAtMark(bytes, mark);
  if (bytes === "") return <BytesText bytes="" />;
  return (
    <span className="font-mono">
      {before}
      {marked && <mark className={MARK_CLASS}>{marked}</mark>}
      {after}
    </span>
  );
}

/** A key, or a field of one, with the part that matters highlighted. */
export function MarkedName({ name: { key, field, mark } }: { name: ExampleName }) {
  if (field === undefined) return <Marked bytes={key} mark={mark} />;
  return (
    <>
      <Marked bytes={key} /> <span className="text-muted text-xs">field</span>{" "}
      <Marked bytes={field} mark={mark} />
    </>
  );
}

interface NameProps {
  name: ExampleName;
  /** "marked" where the database is what sets twins apart. */
  database: "hidden" | "shown" | "marked";
  className?: string;
}

function Name({ name, database, className }: NameProps) {
  const keyHref = useKeyHref();
  return (
    <div className={cn("min-w-0", className)}>
      <p className="flex shrink-0 gap-1.5 text-muted text-xs empty:hidden">
        {name.label && <span>{name.label}</span>}
        {database === "shown" && <span>db {name.db}</span>}
        {database === "marked" && <mark className={MARK_CLASS}>db {name.db}</mark>}
      </p>
      <Link
        href={keyHref(name.key, name.db)}
        prefetch={false}
        className="whitespace-pre-wrap break-all hover:text-accent hover:underline"
      >
        <MarkedName name={name} />
      </Link>
    </div>
  );
}

export function ExampleRow({ example, showsDatabase }: { example: Example; showsDatabase: boolean }) {
  const { twin, detail } = example;
  const database = twin && twin.db !== example.db ? "marked" : showsDatabase ? "shown" : "hidden";
  return (
    <li
      className={cn(
        "gap-x-4 px-3 py-1.5",
        twin ? "grid gap-y-1 sm:grid-cols-2" : "flex flex-wrap items-baseline justify-between",
      )}
    >
      <Name name={example} database={database} className={cn(!twin && "flex items-baseline gap-2")} />
      {twin && <Name name={twin} database={database} />}
      {detail && <p className="wrap-anywhere col-span-full min-w-0 text-muted tabular-nums">{detail}</p>}
    </li>
  );
}

export function ClientRow({ client, report }: { client: Culprit; report: Report }) {
  const clock = clockOf(client, report);
  return (
    <li className="flex flex-wrap items-baseline justify-between gap-x-4 px-3 py-1.5">
      <span className="flex min-w-0 flex-wrap items-baseline gap-x-2">
        {client.name && <BytesText bytes={client.name} />}
        <BytesText bytes={client.address} className={cn(client.name && "text-muted text-xs")} />
        {clock && <span className="text-muted text-xs tabular-nums">at {clock}</span>}
      </span>
      <span className="wrap-anywhere min-w-0 text-muted tabular-nums">{client.detail}</span>
    </li>
  );
}
