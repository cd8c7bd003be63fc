import { Info } from "lucide-react";
import type { ComponentProps, ReactNode } from "react";
import { cn } from "./cn";
import { Tooltip } from "./tooltip";

/** Says how a figure is known. */
export function Explain({ about, children }: { about: string; children: ReactNode }) {
  return (
    <Tooltip text={children} opensOnPress>
      <button
        type="button"
        aria-label={`About ${about}`}
        className="-m-1 cursor-help rounded-full p-1 text-muted/70 hover:text-ink"
      >
        <Info className="size-3.5" />
      </button>
    </Tooltip>
  );
}

interface PanelProps {
  title: string;
  explanation?: ReactNode;
  /** At the right of the title. */
  aside?: ReactNode;
  className?: string;
  children: ReactNode;
}

export function Panel({ title, explanation, aside, className, children }: PanelProps) {
  return (
    <section
      aria-label={title}
      className={cn("flex min-w-0 flex-col rounded-lg border bg-surface", className)}
    >
      <div className="flex min-h-10 flex-wrap items-center gap-x-1.5 px-3 py-1">
        <h2 className="font-medium">{title}</h2>
        {explanation && <Explain about={title}>{explanation}</Explain>}
        <div className="ml-auto flex items-center gap-3">{aside}</div>
      </div>
      {children}
    </section>
  );
}

/** The one row of controls above a view. */
export function Toolbar({ className, ...props }: ComponentProps<"div">) {
  return (
    <div
      className={cn(
        "flex min-h-11 shrink-0 flex-wrap items-center gap-2 border-b bg-surface px-3 py-2",
        className,
      )}
      {...props}
    />
  );
}

export function PageTitle({ children }: { children: ReactNode }) {
  return <h1 className="mr-1 font-semibold text-base">{children}</h1>;
}
