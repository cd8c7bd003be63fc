import Link from "next/link";
import { usePageHref } from "@/components/shell/use-connection";
import { useKeyHref } from "@/components/shell/use-key-href";
import { Badge, type Tone } from "@/components/ui/badge";
import { BytesText } from "@/components/ui/bytes-text";
import { cn } from "@/components/ui/cn";
import { LINK_CLASS } from "@/components/values/family-figures";
import { isNote } from "@/lib/insights/verdict";
import type { Finding, Subject } from "@/lib/schemas/traffic";

type About = Subject["about"];

export const nameOf = (about: About) => ("key" in about ? about.key : about.prefix);

/** A key, or a family of them, on the Keys page of its own database. */
export function KeysLink({ about, className }: { about: About; className?: string }) {
  const keyHref = useKeyHref();
  const pageHref = usePageHref();
  const href =
    "key" in about
      ? keyHref(about.key, about.db)
      : about.glob !== null && pageHref("/keys", { q: about.glob, db: String(about.db) });
  if (!href) return <span className="truncate text-muted italic">Other key families</span>;
  return (
    <Link href={href} prefetch={false} className={cn(LINK_CLASS, className)}>
      <BytesText bytes={nameOf(about)} />
    </Link>
  );
}

/** Cut at the start, which long families' names tend to share. */
export function FamilyName({ prefix }: { prefix: string }) {
  return (
    <span dir="rtl" className="truncate">
      <bdi dir="ltr">
        <BytesText bytes={prefix} />
      </bdi>
    </span>
  );
}

/** The row that sums the other families belongs to no database. */
export function DatabaseTag({ about }: { about: { db: number; glob?: string | null } }) {
  return (
    about.glob !== null && (
      <span className="shrink-0 whitespace-nowrap text-muted text-xs">db {about.db}</span>
    )
  );
}

const SEVERITIES: Record<Finding["severity"], [Tone, string]> = {
  high: ["danger", "High"],
  medium: ["warn", "Medium"],
  low: ["neutral", "Note"],
};

export function Severity({ finding }: { finding: Finding }) {
  const [tone, label] = SEVERITIES[finding.severity];
  return (
    <Badge tone={tone} className={cn("w-15 justify-center", isNote(finding) && "bg-transparent font-normal")}>
      {label}
    </Badge>
  );
}

/** A finding in one line: what, and where. */
export function FindingLine({ finding, whereClassName }: { finding: Finding; whereClassName?: string }) {
  const [first] = finding.subjects;
  return (
    <>
      <span className={cn("min-w-0 lg:truncate", isNote(finding) ? "text-muted" : "font-medium")}>
        {finding.title}
      </span>
      {first && finding.kind !== "low-hit-ratio" && (
        <BytesText
          bytes={nameOf(first.about)}
          className={cn("ml-auto shrink-[9] pl-2 text-muted text-xs max-sm:hidden", whereClassName)}
        />
      )}
    </>
  );
}
