import { fromBytes } from "@/lib/bytes";
import { hasCode } from "@/lib/errors";
import type { Format } from "./formats";
import { ItemBudget, MAX_EMBEDDED_VALUES, MAX_RENDERED_CHARS } from "./limits";
import { parsePhp } from "./php";
import { renderValue } from "./render";
import { entriesOf, type Path, type Value } from "./value";

/** A string inside a value that is a value itself, such as the command in a Laravel job. */
export interface Embedded {
  path: Path;
  formats: Format[];
  text: string;
  value: Value;
}

const PHP_COMPOUND = /^(a:\d+:\{|[OC]:\d+:")/;

/** Decodes the first few serialized PHP arrays and objects held in strings. The rest stay strings. */
export function findEmbedded(root: Value): Embedded[] {
  const found: Embedded[] = [];
  const budget = new ItemBudget();
  const path: Path = [];
  let attemptsLeft = MAX_EMBEDDED_VALUES;
  let charsLeft = MAX_RENDERED_CHARS;

  function decode(source: string): void {
    attemptsLeft--;
    try {
      const value = parsePhp(fromBytes(source), budget);
      const text = renderValue(value);
      charsLeft -= text.length;
      if (charsLeft >= 0) found.push({ path: [...path], formats: ["php"], text, value });
    } catch (error) {
      if (!hasCode(error, "invalid", "limit")) throw error;
      if (error.code === "limit") attemptsLeft = 0;
    }
  }

  function visit(value: Value): void {
    if (attemptsLeft <= 0 || charsLeft < 0) return;
    if (typeof value === "string" && PHP_COMPOUND.test(value)) decode(value);
    for (const [key, child] of entriesOf(value)) {
      path.push(key);
      visit(child);
      path.pop();
    }
  }

  visit(root);
  return found;
}
