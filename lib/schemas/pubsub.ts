import type { Bytes } from "@/lib/bytes";
import type { Frame } from "./stream";

/** Each is also the stream's query parameter. */
export const TOPIC_KINDS = ["channel", "pattern", "shard"] as const;
export type TopicKind = (typeof TOPIC_KINDS)[number];

export const MAX_TOPICS = 50;
export const MAX_TOPIC_BYTES = 1024;

/** The key events that the page offers. */
export const PRESET_EVENTS = ["expired", "evicted", "set", "del"] as const;
export type PresetEvent = (typeof PRESET_EVENTS)[number];

export const keyEventChannel = (event: string, db: number | "*") => `__keyevent@${db}__:${event}`;

export interface MessageRow {
  /** When Hotset received it, in ms since the epoch. Redis does not say when it was published. */
  at: number;
  channel: Bytes;
  message: Bytes;
  /** The node that delivered it. */
  node: string;
  pattern?: Bytes;
  shard?: true;
  /** The whole size, where `message` or `channel` is only the first part. */
  messageBytes?: number;
  channelBytes?: number;
}

interface ChannelRate {
  channel: Bytes;
  shard: boolean;
  messages: number;
  perSecond: number;
}

export interface Rates {
  perSecond: number;
  /** The busiest first. */
  channels: ChannelRate[];
  channelsLeftOut: number;
  /** No count is short by more. */
  maxError: number;
}

export interface PubsubFrame extends Frame<MessageRow> {
  /** Why messages are being missed at this moment. */
  problem: string | null;
  /** In about one frame a second. */
  rates?: Rates;
}
