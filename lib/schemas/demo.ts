import { z } from "zod";

/** What the demo shop does wrong on purpose, until it is told to stop. */
export const faultSchema = z.enum([
  "misspelt-name",
  "short-ttl",
  "stampede",
  "repeated-reads",
  "unread-keys",
  "keys-command",
  "low-memory",
]);

export type Fault = z.infer<typeof faultSchema>;
