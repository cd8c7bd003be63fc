import { CircleAlert, Info, TriangleAlert } from "lucide-react";
import type { ReactNode } from "react";
import { TONES } from "./badge";
import { cn } from "./cn";

const ICONS = { neutral: Info, accent: Info, warn: TriangleAlert, danger: CircleAlert };

interface NoticeProps {
  tone?: keyof typeof ICONS;
  /** Runs edge to edge, above or below a view. */
  flush?: boolean;
  action?: ReactNode;
  className?: string;
  children: ReactNode;
}

export function Notice({ tone = "neutral", flush, action, className, children }: NoticeProps) {
  const Icon = ICONS[tone];
  return (
    <div
      role={tone === "danger" ? "alert" : "status"}
      className={cn(
        "flex shrink-0 items-center gap-2 px-3 py-1.5",
        flush ? "border-b" : "rounded-md",
        TONES[tone],
        className,
      )}
    >
      <Icon />
      <div className="wrap-anywhere min-w-0 flex-1 text-ink">{children}</div>
      {action && <div className="flex shrink-0 gap-2 text-ink">{action}</div>}
    </div>
  );
}
