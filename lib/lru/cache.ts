import { HotsetError } from "@/lib/errors";

export const IMPLEMENTATIONS = ["array", "linked-list", "redis-list", "redis-sorted-set"] as const;
export type Implementation = (typeof IMPLEMENTATIONS)[number];

export const IMPLEMENTATION_NAMES: Record<Implementation, string> = {
  array: "Array",
  "linked-list": "Linked list + map",
  "redis-list": "Redis list + hash",
  "redis-sorted-set": "Redis sorted set + hash",
};

export type Entry = [key: string, value: string];

/** Holds at most `capacity` entries. Both `get` and `put` make a key the most recently used. */
export interface LruCache {
  /** Undefined is the only miss: "" and "0" are values. */
  get(key: string): Promise<string | undefined> | string | undefined;
  /** Gives the key that was evicted to make room, if any. */
  put(key: string, value: string): Promise<string | undefined> | string | undefined;
  /** Tells whether the key was there. */
  delete(key: string): Promise<boolean> | boolean;
  /** The most recently used first. Looking changes no order. */
  entries(): Promise<Entry[]> | Entry[];
}

/**
 * Gets each of a cache's structures as it is made, and gives what the cache is to use instead. The lab
 * puts a counting proxy there, so that the caches themselves need no code for being watched.
 */
export type Watch = <T extends object>(name: string, structure: T) => T;

export const unwatched: Watch = (_, structure) => structure;

export function checkCapacity(capacity: number): void {
  if (!Number.isSafeInteger(capacity) || capacity < 1)
    throw new HotsetError("invalid", `A cache's capacity must be a whole number from 1, not ${capacity}.`);
}
