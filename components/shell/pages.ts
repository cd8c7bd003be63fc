import {
  Activity,
  Flame,
  Gauge,
  KeyRound,
  Lightbulb,
  type LucideIcon,
  Radio,
  Server,
  SquareTerminal,
  Timer,
} from "lucide-react";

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
  { path: "/lru", label: "LRU", icon: Flame },
  { path: "/benchmarks", label: "Benchmarks", icon: Timer },
  { path: "/console", label: "Console", icon: SquareTerminal },
  { path: "/server", label: "Server", icon: Server },
];
