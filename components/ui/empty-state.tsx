import type { LucideIcon } from "lucide-react";
import type { ReactNode } from "react";

interface EmptyStateProps {
  icon: LucideIcon;
  title: string;
  /** The one next step. */
  action?: ReactNode;
  children?: ReactNode;
}

export function EmptyState({ icon: Icon, title, action, children }: EmptyStateProps) {
  return (
    <div className="flex flex-1 flex-col items-center justify-center gap-1.5 px-6 py-10 text-center">
      <span className="mb-1.5 rounded-lg border bg-surface p-2.5 text-muted">
        <Icon className="size-5" />
      </span>
      <p className="text-balance font-medium text-base">{title}</p>
      {children && <div className="wrap-anywhere max-w-md text-pretty text-muted">{children}</div>}
      {action && <div className="mt-2.5 flex gap-2">{action}</div>}
    </div>
  );
}
