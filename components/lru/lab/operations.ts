import { utf8OrNull } from "@/lib/bytes";
import { HotsetError } from "@/lib/errors";
import { splitArgs } from "@/lib/redis-cli/quoting";
import { parseOrExplain } from "@/lib/schemas/explain";
import { type Operation, operationSchema } from "@/lib/schemas/lab";

/** a to z, then aa, ab and so on. */
export function keyName(number: number): string {
  const letter = String.fromCharCode(97 + (number % 26));
  return number < 26 ? letter : keyName(Math.floor(number / 26) - 1) + letter;
}

/** What an application does after a miss. */
export const load = (key: string): Operation => ({ kind: "put", key, value: key.toUpperCase() });

/** Reads a typed line, with redis-cli's quoting. */
export function parseOperation(line: string): Operation {
  const [verb, key, ...rest] = splitArgs(line).map(utf8OrNull);
  const kind = verb?.toLowerCase().replace(/^set$/, "put").replace(/^del$/, "delete");
  const isWhole =
    kind === "put" ? rest.length === 1 : (kind === "get" || kind === "delete") && rest.length === 0;
  if (key === undefined || !isWhole)
    throw new HotsetError("invalid", "Type get KEY, put KEY VALUE or del KEY. Quote what has spaces.");
  if ([key, ...rest].includes(null)) throw new HotsetError("invalid", "Keys and values must be text here.");
  return parseOrExplain(operationSchema, { kind, key, value: rest[0] });
}
