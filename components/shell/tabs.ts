/** The tabs of each page that has some, by the page's path. The first is the default. */
export const TABS = {
  "/insights": [
    { id: "cache", label: "Cache" },
    { id: "sizing", label: "Sizing" },
    { id: "memory", label: "Memory" },
  ],
  "/lru": [
    { id: "order", label: "Live order" },
    { id: "caches", label: "App caches" },
    { id: "lab", label: "Lab" },
  ],
  "/benchmarks": [
    { id: "commands", label: "Commands" },
    { id: "lru", label: "LRU" },
    { id: "roundTrips", label: "Round trips" },
    { id: "patterns", label: "Patterns" },
  ],
  "/server": [
    { id: "topology", label: "Topology" },
    { id: "slow-log", label: "Slow log" },
    { id: "latency", label: "Latency" },
    { id: "commands", label: "Commands" },
    { id: "clients", label: "Clients" },
    { id: "config", label: "Configuration" },
    { id: "users", label: "Users" },
    { id: "acl-log", label: "ACL log" },
    { id: "info", label: "INFO" },
  ],
  "/laravel": [
    { id: "cache", label: "Cache" },
    { id: "tags", label: "Tags" },
    { id: "limiters", label: "Rate limiters" },
    { id: "locks", label: "Locks" },
    { id: "sessions", label: "Sessions" },
    { id: "queues", label: "Queues" },
  ],
} as const;

export type TabbedPath = keyof typeof TABS;
export type TabId<Path extends TabbedPath> = (typeof TABS)[Path][number]["id"];

export function tabsOf(path: string): readonly { id: string; label: string }[] {
  return path in TABS ? TABS[path as TabbedPath] : [];
}
