"use client";

import Link from "next/link";
import { useQueryState } from "nuqs";
import { usePageHref } from "@/components/shell/use-connection";
import { PageTitle } from "@/components/ui/panel";
import { MemoryTab } from "./memory/memory-tab";
import { CacheTab } from "./traffic/cache-tab";
import { SizingTab } from "./traffic/sizing-tab";

/** The first is the default. Each takes `TabProps`. */
const TABS = [
  { id: "cache", label: "Cache", Tab: CacheTab },
  { id: "sizing", label: "Sizing", Tab: SizingTab },
  { id: "memory", label: "Memory", Tab: MemoryTab },
] as const;

export function InsightsPage() {
  const pageHref = usePageHref();
  const [chosen] = useQueryState("tab");
  const current = TABS.find(({ id }) => id === chosen) ?? TABS[0];
  const heading = (
    <>
      <PageTitle>Insights</PageTitle>
      <nav aria-label="Insights" className="flex gap-0.5 overflow-x-auto">
        {TABS.map(({ id, label }) => (
          <Link
            key={id}
            href={pageHref("/insights", { tab: id })}
            prefetch={false}
            aria-current={id === current.id ? "page" : undefined}
            className="flex h-7 shrink-0 items-center rounded-md px-2.5 font-medium text-muted hover:text-ink aria-[current]:bg-hover aria-[current]:text-ink"
          >
            {label}
          </Link>
        ))}
      </nav>
    </>
  );
  return <current.Tab heading={heading} />;
}
