import { Gauge, Lightbulb, type LucideIcon } from "lucide-react";

export interface PageLink {
  /** Below the connection. */
  path: string;
  label: string;
  icon: LucideIcon;
}

/** The navigation and the palette both come from this list. */
export const PAGES: PageLink[] = [
  { path: "", label: "Overview", icon: Gauge },
  { path: "/insights", label: "Insights", icon: Lightbulb },
];
