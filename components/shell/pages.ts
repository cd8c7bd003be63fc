import { useQuery } from "@tanstack/react-query";
import {
  Activity,
  Boxes,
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
import { useSelectedLayoutSegment } from "next/navigation";
import { api } from "@/components/api";
import { useScope } from "./use-connection";

export interface PageLink {
  /** Below the connection. */
  path: string;
  label: string;
  icon: LucideIcon;
}

const PAGES: PageLink[] = [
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
const LARAVEL: PageLink = { path: "/laravel", label: "Laravel", icon: Boxes };

/** The navigation and the palette both come from this list. */
export function usePages(): PageLink[] {
  const { data: hasLaravel } = useQuery(
    api.laravel.isPresent.queryOptions(useScope(), { staleTime: Number.POSITIVE_INFINITY }),
  );
  const isOnLaravel = useSelectedLayoutSegment() === "laravel";
  return hasLaravel || isOnLaravel ? [...PAGES, LARAVEL] : PAGES;
}
