"use client";

import { TabbedPage } from "@/components/shell/tabbed-page";
import { MemoryTab } from "./memory/memory-tab";
import { CacheTab } from "./traffic/cache-tab";
import { SizingTab } from "./traffic/sizing-tab";

const TABS = [
  { id: "cache", label: "Cache", Tab: CacheTab },
  { id: "sizing", label: "Sizing", Tab: SizingTab },
  { id: "memory", label: "Memory", Tab: MemoryTab },
] as const;

export function InsightsPage() {
  return <TabbedPage title="Insights" path="/insights" tabs={TABS} />;
}
