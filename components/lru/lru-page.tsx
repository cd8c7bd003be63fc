"use client";

import { TabbedPage } from "@/components/shell/tabbed-page";
import { CachesTab } from "./caches/caches-tab";
import { LabTab } from "./lab/lab-tab";
import { OrderTab } from "./order/order-tab";

const TABS = [
  { id: "order", label: "Live order", Tab: OrderTab },
  { id: "caches", label: "App caches", Tab: CachesTab },
  { id: "lab", label: "Lab", Tab: LabTab },
] as const;

export function LruPage() {
  return <TabbedPage title="LRU" path="/lru" tabs={TABS} />;
}
