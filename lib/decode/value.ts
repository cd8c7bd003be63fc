import { utf8OrNull } from "@/lib/bytes";

/**
 * What any format decodes to. Numbers are text and maps are lists of pairs, because JavaScript's
 * own would round digits, reorder integer keys, merge duplicates and give `__proto__` a meaning.
 */
export type Value =
  | null
  | boolean
  | string
  | Value[]
  | { type: "int" | "float"; text: string }
  /** A string that is not UTF-8, or a format's own binary type. */
  | { type: "bytes"; data: Uint8Array }
  | { type: "map"; entries: Entry[] }
  | { type: "object"; className: string; props: Property[] }
  | { type: "enum"; className: string; name: string }
  /** A PHP object that wrote its own payload. */
  | { type: "custom"; className: string; data: Value }
  /** The same object as the one at this path from the root. */
  | { type: "ref"; path: Path }
  | { type: "tuple" | "set"; items: Value[] }
  /** A Python class or function, by name. */
  | { type: "global"; name: string }
  /** What pickle would call, and the state and items it would then give the result. */
  | { type: "call"; name: string; args: Value[]; state?: Value; items?: Value }
  /** A MessagePack extension. */
  | { type: "extension"; code: number; data: Uint8Array }
  | { type: "timestamp"; text: string };

export type Entry = [key: Value, value: Value];

/** Keys, indexes and property names, from the root down. */
export type Path = Value[];

export interface Property {
  name: string;
  visibility: "public" | "protected" | "private";
  /** The class that declares a private property. */
  declaredIn?: string;
  value: Value;
}

type Tagged = Extract<Value, { type: string }>;

export function isType<T extends Tagged["type"]>(
  value: Value | undefined,
  type: T,
): value is Tagged & { type: T } {
  return typeof value === "object" && value !== null && "type" in value && value.type === type;
}

export function intValue(value: number | bigint): Value {
  return { type: "int", text: String(value) };
}

/** The shortest text that reads back as the same double, with PHP's names for the special ones. */
export function floatValue(value: number): Value {
  const text = Object.is(value, -0) ? "-0" : String(value).replace("Infinity", "INF").replace("NaN", "NAN");
  return { type: "float", text };
}

export function stringValue(data: Uint8Array): Value {
  return utf8OrNull(data) ?? { type: "bytes", data };
}

/** A string, or a number as it is spelled; undefined for anything else. */
export function textOf(value: Value | undefined): string | undefined {
  if (typeof value === "string") return value;
  return isType(value, "int") || isType(value, "float") ? value.text : undefined;
}

/** The items of a list, the pairs of a map or the properties of an object. */
export function entriesOf(value: Value | undefined): Entry[] {
  if (Array.isArray(value)) return value.map((item, index) => [intValue(index), item]);
  if (isType(value, "map")) return value.entries;
  if (isType(value, "object")) return value.props.map((prop) => [prop.name, prop.value]);
  return [];
}

/** Follows keys, indexes and property names. Of duplicates the last wins, as in PHP and JSON.parse. */
export function valueAt(root: Value | undefined, ...path: (string | number)[]): Value | undefined {
  let value = root;
  for (const step of path) value = entriesOf(value).findLast(([key]) => textOf(key) === String(step))?.[1];
  return value;
}
