import type { ReactNode } from "react";
import { cn } from "./cn";

export function Kbd({ children, className }: { children: ReactNode; className?: string }) {
  return (
    <kbd
      className={cn("rounded border bg-canvas px-1 font-sans text-[11px] text-muted leading-4", className)}
    >
      {children}
    </kbd>
  );
}
