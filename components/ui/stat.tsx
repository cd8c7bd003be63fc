import type { ReactNode } from "react";

/** Stats in one bordered strip, which wraps on narrow screens. */
export function StatRow({ children }: { children: ReactNode }) {
  return (
    <div className="flex shrink-0 flex-wrap gap-px overflow-hidden rounded-lg border bg-line">{children}</div>
  );
}

export function Stat({ label, value, children }: { label: string; value: ReactNode; children?: ReactNode }) {
  return (
    <section aria-label={label} className="min-w-0 flex-1 basis-40 bg-surface px-3 py-2.5">
      <p className="text-muted text-xs">{label}</p>
      <p className="mt-0.5 truncate font-semibold text-[22px] tabular-nums leading-7 tracking-tight">
        {value}
      </p>
      <p className="wrap-anywhere text-muted text-xs tabular-nums">{children}</p>
    </section>
  );
}
