import { HotsetError } from "@/lib/errors";
import { formatCount } from "@/lib/format";

/** Room for the longest list that any call takes, several times over. */
const MAX_INPUT_ITEMS = 100_000;

/** zod checks every item of a list before its length, so a list of millions would hold up the server first. */
export function requireFewItems(input: unknown): void {
  // Grows while it is walked. Recursion would overflow the stack on deep nesting.
  const items = [input];
  for (const item of items) {
    if (typeof item !== "object" || item === null) continue;
    const inner: unknown[] = Array.isArray(item) ? item : Object.values(item);
    if (items.length + inner.length > MAX_INPUT_ITEMS)
      throw new HotsetError("limit", `A call takes up to ${formatCount(MAX_INPUT_ITEMS)} JSON values.`);
    for (const value of inner) items.push(value);
  }
}
