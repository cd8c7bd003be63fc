import type { ReactNode } from "react";
import { Badge } from "@/components/ui/badge";
import { formatDuration } from "@/lib/format";
import type { Origin } from "@/lib/schemas/monitor";

export function Mono({ children }: { children: string }) {
  return (
    <span title={children} className="truncate font-mono text-xs">
      {children}
    </span>
  );
}

export const Muted = ({ children }: { children: ReactNode }) => (
  <span className="text-muted">{children}</span>
);

export function Ago({ atMs }: { atMs: number }) {
  return (
    <time dateTime={new Date(atMs).toISOString()} title={new Date(atMs).toString()}>
      {formatDuration(Math.max(1000, Date.now() - atMs))} ago
    </time>
  );
}

export function OriginBadge({ origin }: { origin: Origin }) {
  if (origin === "app") return null;
  return origin === "hotset" ? <Badge tone="accent">Hotset</Badge> : <Badge>Redis</Badge>;
}
