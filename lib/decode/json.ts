import { bomOf, scanJson, type Token } from "./json-scan";
import { checkDepth, ItemBudget } from "./limits";
import { TextError } from "./position";
import { TextBuilder } from "./text-builder";
import { isType, type Value } from "./value";

/** The first fault, with its offset, line and column; null for valid JSON. */
export function validateJson(text: string): TextError | null {
  try {
    scanJson(text, () => {});
    return null;
  } catch (error) {
    if (error instanceof TextError) return error;
    throw error;
  }
}

/** Changes only the whitespace between tokens. Throws on invalid JSON, and beyond the limits. */
export function prettyJson(text: string): string {
  return reflow(text, true);
}

/** Changes only the whitespace between tokens. Throws on invalid JSON, and beyond the limits. */
export function minifyJson(text: string): string {
  return reflow(text, false);
}

function reflow(text: string, indent: boolean): string {
  const output = new TextBuilder();
  let previous: Token | undefined;
  output.add(bomOf(text));
  scanJson(text, (token, source, depth) => {
    if (previous === "key") output.add(indent ? ": " : ":");
    else if (previous && !(previous === "open" && token === "close")) {
      if (previous !== "open" && token !== "close") output.add(",");
      if (indent) output.newLine(depth);
    }
    output.add(source);
    previous = token;
  });
  return output.text;
}

const CONSTANTS: Record<string, Value> = { true: true, false: false, null: null };

function scalar(source: string): Value {
  if (source.startsWith('"')) return source.includes("\\") ? String(JSON.parse(source)) : source.slice(1, -1);
  const constant = CONSTANTS[source];
  return constant === undefined ? { type: /[.eE]/.test(source) ? "float" : "int", text: source } : constant;
}

export function parseJson(text: string): Value {
  const budget = new ItemBudget();
  const open: Value[] = [];
  let root: Value = null;
  let key: Value = null;
  scanJson(text, (token, source, depth) => {
    if (token === "close") return;
    if (token === "key") {
      key = scalar(source);
      return;
    }
    checkDepth(depth);
    budget.spend();
    const value: Value =
      token === "scalar" ? scalar(source) : source === "[" ? [] : { type: "map", entries: [] };
    const parent = open[depth - 1];
    if (Array.isArray(parent)) parent.push(value);
    else if (isType(parent, "map")) parent.entries.push([key, value]);
    else root = value;
    open[depth] = value;
  });
  return root;
}
