import { z } from "zod";
import { bytesSchema } from "./bytes";

/** Keys that one call may name. */
export const MAX_SELECTED_KEYS = 10_000;

/** As TYPE names it, such as `zset` or `ReJSON-RL`. */
export const keyTypeSchema = z.string().min(1).max(64);

/** Which keys a scan yields. Every part that is given must hold. */
export const keyFilterSchema = z.object({
  /** Literal bytes, never a glob. A folder's prefix ends with its separator. */
  prefix: bytesSchema.optional(),
  /** A Redis glob. */
  pattern: bytesSchema.optional(),
  type: keyTypeSchema.optional(),
});
export type KeyFilter = z.infer<typeof keyFilterSchema>;

/** What an action on many keys applies to. A folder or a pattern is also a `KeyFilter`. */
export const keySelectionSchema = z.discriminatedUnion("kind", [
  z.object({ kind: z.literal("keys"), keys: z.array(bytesSchema).min(1).max(MAX_SELECTED_KEYS) }),
  keyFilterSchema.extend({ kind: z.literal("folder"), prefix: bytesSchema }),
  keyFilterSchema.omit({ prefix: true }).extend({ kind: z.literal("pattern"), pattern: bytesSchema }),
]);
export type KeySelection = z.infer<typeof keySelectionSchema>;

/** A primary whose keys are missing from a result, wholly or in part. */
export interface SkippedNode {
  node: string;
  message: string;
}
