"use client";

import { TabbedPage } from "@/components/shell/tabbed-page";
import { CachesTab } from "./caches/caches-tab";
import { LabTab } from "./lab/lab-tab";
import { OrderTab } from "./order/order-tab";

const VIEWS = {
  order: OrderTab,
  caches: CachesTab,
  lab: LabTab,
};

export function LruPage() {
  return <TabbedPage title="LRU" path="/lru" views={VIEWS} />;
}
