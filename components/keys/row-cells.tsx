import { ChevronRight, Folder, FolderOpen, KeyRound, Lock } from "lucide-react";
import { Badge } from "@/components/ui/badge";
import { BytesText } from "@/components/ui/bytes-text";
import { cn } from "@/components/ui/cn";
import { Countdown } from "@/components/ui/countdown";
import { ShareBar } from "@/components/ui/share-bar";
import { Tooltip } from "@/components/ui/tooltip";
import { TypeBadge } from "@/components/ui/type-badge";
import { displayBytes } from "@/lib/bytes";
import { formatCount, formatPercent, formatSize } from "@/lib/format";
import type { KeyRow, Row } from "./rows";
import type { KnownFacts } from "./use-key-facts";

const INDENT_PX = 14;
/** Deeper levels would push the name out of view. */
const MAX_INDENTS = 10;
const MAX_MARKED_LENGTH = 500;

function KeyName({
  row: { key, label },
  mark,
  isGone,
}: {
  row: KeyRow;
  mark: string | null;
  isGone: boolean;
}) {
  const className = cn(isGone && "text-muted line-through");
  // A key that is named like its folder has nothing left to show.
  if (label === "") return <BytesText bytes={key} className={className} />;
  const at = mark && typeof label === "string" && label.length < MAX_MARKED_LENGTH ? label.indexOf(mark) : -1;
  if (!mark || typeof label !== "string" || at < 0) return <BytesText bytes={label} className={className} />;
  return (
    <span
      title={displayBytes(label)}
      className={cn("min-w-0 overflow-hidden text-ellipsis whitespace-pre font-mono", className)}
    >
      {displayBytes(label.slice(0, at))}
      <mark className="rounded-xs bg-accent/20 text-ink">{displayBytes(mark)}</mark>
      {displayBytes(label.slice(at + mark.length))}
    </span>
  );
}

export function NameCell({
  row,
  mark,
  facts,
}: {
  row: Row;
  mark: string | null;
  facts: KnownFacts | undefined;
}) {
  const FolderIcon = row.kind === "folder" && row.isOpen ? FolderOpen : Folder;
  return (
    <span
      className="flex min-w-0 items-center gap-1.5"
      style={{ paddingLeft: Math.min(MAX_INDENTS, row.depth) * INDENT_PX }}
    >
      {row.kind === "folder" && (
        <>
          <ChevronRight
            role="img"
            aria-hidden={false}
            aria-label={row.isOpen ? "Open folder" : "Closed folder"}
            className={cn("-mx-1 size-3.5! text-muted", row.isOpen && "rotate-90")}
          />
          <FolderIcon className="text-accent" />
          <BytesText bytes={row.folder.name} className="font-medium" />
          <span className="text-muted text-xs tabular-nums">
            {formatCount(row.folder.count)}
            {row.isPartial && "+"}
          </span>
        </>
      )}
      {row.kind !== "folder" && row.depth > 0 && (
        <KeyRound className={cn("mr-0.5 ml-3 size-3.5! text-muted/70", row.kind === "note" && "invisible")} />
      )}
      {row.kind === "key" && <KeyName row={row} mark={mark} isGone={facts?.type === "none"} />}
      {facts?.misplaced && (
        <Badge
          tone="warn"
          title={`On ${facts.misplaced.misplacedOn.join(", ")}, but the ring puts it on ${facts.misplaced.owner}`}
        >
          {facts.misplaced.isOnOwner ? "also on wrong shard" : "wrong shard"}
        </Badge>
      )}
      {row.kind === "note" && (
        <span
          title={row.text}
          className={cn("truncate", row.listPrefix === undefined ? "text-muted" : "text-accent")}
        >
          {row.text}
        </span>
      )}
    </span>
  );
}

function Unavailable({ reason }: { reason: string }) {
  return (
    <Tooltip text={reason}>
      <span role="img" aria-label={reason} className="text-muted">
        <Lock className="size-3!" />
      </span>
    </Tooltip>
  );
}

export function TypeCell({ row, facts }: { row: Row; facts: KnownFacts | undefined }) {
  if (row.kind === "folder") {
    return (
      <span className="w-full" title={`${formatPercent(row.share)} of the keys at this level`}>
        <ShareBar share={row.share} />
      </span>
    );
  }
  if (facts?.unavailable?.type) return <Unavailable reason={facts.unavailable.type} />;
  if (facts?.type === "none") return <span className="text-muted text-xs">gone</span>;
  return facts?.type ? <TypeBadge type={facts.type} /> : null;
}

export function TtlCell({ facts }: { facts: KnownFacts | undefined }) {
  if (facts?.unavailable?.ttlMs) return <Unavailable reason={facts.unavailable.ttlMs} />;
  if (!facts || facts.type === "none") return null;
  if (facts.ttlMs === null) return <span className="text-muted">none</span>;
  return <Countdown key={facts.readAt} endsAt={facts.readAt + facts.ttlMs} />;
}

export function MemoryCell({ facts }: { facts: KnownFacts | undefined }) {
  if (facts?.unavailable?.bytes) return <Unavailable reason={facts.unavailable.bytes} />;
  return typeof facts?.bytes === "number" ? formatSize(facts.bytes) : null;
}
