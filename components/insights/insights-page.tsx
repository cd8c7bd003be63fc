"use client";

import { useQueryState } from "nuqs";
import { TabbedPage } from "@/components/shell/tabbed-page";
import { MemoryTab } from "./memory/memory-tab";
import { CacheTab } from "./traffic/cache-tab";
import { SizingTab } from "./traffic/sizing-tab";

const VIEWS = {
  cache: CacheTab,
  sizing: SizingTab,
  memory: MemoryTab,
};

export function InsightsPage() {
  const [report] = useQueryState("report");
  return (
    <TabbedPage title="Insights" path="/insights" views={VIEWS} kept={report ? { report } : undefined} />
  );
}
