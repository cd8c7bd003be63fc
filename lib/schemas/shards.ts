import { z } from "zod";
import type { Bytes } from "@/lib/bytes";
import { weightSchema } from "./connection";
import type { Coverage } from "./keys";

/** A change of the ring to try out. Nothing connects to an added address. */
export const ringChangeSchema = z.object({
  add: z.string().min(1).max(300).optional(),
  weight: weightSchema.default(0),
  remove: z.string().optional(),
});
export type RingChange = z.infer<typeof ringChangeSchema>;

export interface ShardCounts {
  node: string;
  /** The keys that it holds. */
  keys: number;
  /** Those among them that the ring puts elsewhere. */
  misplaced: number;
  /** Well-placed keys that the change would send elsewhere. */
  leaving: number;
  /** Well-placed keys of other shards that the change would send here. */
  arriving: number;
}

export interface ShardSurvey extends Coverage {
  shards: ShardCounts[];
  keys: number;
  misplaced: number;
  moving: number;
  /** The first few misplaced keys. */
  examples: { key: Bytes; node: string; owner: string }[];
}
