import { displayBytes, toBytes } from "@/lib/bytes";
import type { ItemBudget } from "./limits";
import { type Entry, isType, type Path, type Property, textOf, type Value } from "./value";

/** PHP has one array type: it is a list when its keys are 0, 1, 2… in order. */
export function phpArray(entries: Entry[]): Value {
  const isList = entries.every(([key], index) => isType(key, "int") && key.text === String(index));
  return isList ? entries.map(([, value]) => value) : { type: "map", entries };
}

/** A class or property name; one that is not UTF-8 is escaped. */
export function nameOf(key: Value): string {
  return isType(key, "bytes") ? displayBytes(toBytes(key.data)) : (textOf(key) ?? "");
}

/** PHP stores a protected name as `\0*\0name` and a private one as `\0Class\0name`. */
function unmangle(key: Value): Omit<Property, "value"> {
  const stored = nameOf(key);
  const split = stored.startsWith("\0") ? stored.lastIndexOf("\0") : 0;
  if (split === 0) return { name: stored, visibility: "public" };
  const [scope, name] = [stored.slice(1, split), stored.slice(split + 1)];
  return scope === "*"
    ? { name, visibility: "protected" }
    : { name, visibility: "private", declaredIn: scope };
}

export function phpObject(className: string, entries: Entry[]): Value {
  return { type: "object", className, props: entries.map(([key, value]) => ({ ...unmangle(key), value })) };
}

/** Where a value sits. Linked to its parent, so that a path is built only when something refers to it. */
export interface Place {
  parent?: Place;
  key?: Value;
  depth: number;
  /** Set once the value has been read to its end. */
  value?: Value;
}

export function placeIn(parent: Place, key: Value): Place {
  return { parent, key, depth: parent.depth + 1 };
}

/** An enum case is a constant, so it reads better repeated than pointed at. */
export function referTo(target: Place, budget: ItemBudget): Value {
  if (isType(target.value, "enum")) return target.value;
  budget.spend(target.depth);
  const path: Path = [];
  for (let place = target; place.parent; place = place.parent) {
    const key = place.key ?? null;
    budget.spendOnName(key);
    path.unshift(typeof key === "string" ? unmangle(key).name : key);
  }
  return { type: "ref", path };
}
