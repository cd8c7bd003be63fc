import type { Bytes } from "@/lib/bytes";
import type { Failures } from "./bulk";
import type { SkippedNode } from "./keys";

/** One page of a list that comes from a scan. */
export interface Page<Row> {
  rows: Row[];
  /** Null once all was searched. */
  cursor: string | null;
  skipped: SkippedNode[];
}

export interface CacheEntry {
  key: Bytes;
  /** As the app spells it. */
  name: Bytes;
  /** Null for an entry without tags; empty where they could not be told. */
  tags: readonly string[] | null;
  ttlMs: number | null;
  bytes: number | null;
}

export interface Tag {
  name: string;
  liveKeys: number;
  /** Members of its index whose entries are gone. */
  deadMembers: number;
  /** Of the live entries; null without MEMORY USAGE. */
  bytes: number | null;
  indexBytes: number | null;
  /** Members that there was no room to check, or on a node that is down. The other figures leave them out. */
  uncheckedMembers: number;
  /** Sets up to Laravel 9, a sorted set from 10. An upgraded app may have both. */
  layouts: ("set" | "zset")[];
}

export interface TagMember {
  key: Bytes;
  name: Bytes;
  isLive: boolean;
  bytes: number | null;
}

export interface TagFlush extends Failures {
  /** Cache entries. The tag's own keys go too, and are not counted. */
  deleted: number;
}

export interface TagPrune extends Failures {
  pruned: number;
}

export const LIMITER_KINDS = ["cache", "throttle"] as const;

export interface Limiter {
  kind: (typeof LIMITER_KINDS)[number];
  name: Bytes;
  attempts: number;
  resetInMs: number | null;
}

export interface Lock {
  name: Bytes;
  owner: Bytes;
  ttlMs: number | null;
}

export const SESSION_KINDS = ["laravel", "native"] as const;

export interface Session {
  kind: (typeof SESSION_KINDS)[number];
  id: string;
  ttlMs: number | null;
  bytes: number | null;
}

export interface SessionContents {
  state: "readable" | "encrypted" | "unreadable" | "gone";
  /** JSON, with tokens masked. Empty unless it is readable. */
  text: string;
  userIds: string[];
}

export const JOB_STATES = ["ready", "delayed", "reserved"] as const;
export type QueuedState = (typeof JOB_STATES)[number];

export interface Queue extends Record<QueuedState, number> {
  name: string;
}

export interface QueuedJob {
  /** From 0, the next to run. */
  position: number;
  name: string | null;
  uuid: string | null;
  attempts: string | null;
  maxTries: string | null;
  /** When a delayed job is due, or a reserved one will be retried. */
  dueAtMs: number | null;
  isEncrypted: boolean;
  /** The serialized job object; null where it is encrypted, absent or too large. */
  command: Bytes | null;
  payload: Bytes;
  truncated: boolean;
}
