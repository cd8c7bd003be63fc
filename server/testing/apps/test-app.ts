import type { FindingKind } from "@/lib/schemas/traffic";

/** A small program on real libraries that makes steady traffic on one throwaway Redis, and counts its own cache hits. */
export interface TestApp {
  /** Unique, such as "laravel-null". The program gets it as its last argument. */
  name: string;
  /** The finding that must come first, or null for a healthy app. */
  cause: FindingKind | null;
  /** One plain sentence on what the app does. */
  about: string;
  /** The program and its arguments, to which the name is added. It runs in server/testing/apps. */
  command: string[];
  /** Settings for its Redis, such as `{ maxmemory: "8mb" }`. By default there is no limit and no eviction. */
  redis?: Record<string, string>;
  /** Debian packages that it needs. If one is missing, the app is skipped with a note. */
  packages?: string[];
}
