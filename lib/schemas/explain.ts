import type { z } from "zod";
import { HotsetError } from "@/lib/errors";

/** A validation failure as one line that names each field at fault. */
export function explainIssues(error: z.ZodError): string {
  return error.issues
    .slice(0, 3)
    .map(({ path, message }) => (path.length > 0 ? `${path.join(".")}: ${message}` : message))
    .join("; ");
}

export function parseOrExplain<T>(schema: z.ZodType<T>, input: unknown): T {
  const result = schema.safeParse(input);
  if (!result.success) throw new HotsetError("invalid", explainIssues(result.error));
  return result.data;
}
