import { Activity, Gauge, KeyRound, Lightbulb, type LucideIcon, Radio, Server } from "lucide-react";

export interface PageLink {
  /** Below the connection. */
  path: string;
  label: string;
  icon: LucideIcon;
}

/** The navigation and the palette both come from this list. */
export const PAGES: PageLink[] = [
  { path: "", label: "Overview", icon: Gauge },
  { path: "/keys", label: "Keys", icon: KeyRound },
  { path: "/monitor", label: "Monitor", icon: Activity },
  { path: "/pubsub", label: "Pub/Sub", icon: Radio },
  { path: "/insights", label: "Insights", icon: Lightbulb },
  { path: "/server", label: "Server", icon: Server },
];
