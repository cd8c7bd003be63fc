import { checkDepth, ItemBudget } from "./limits";
import { type Entry, intValue, isType, type Path, type Property, type Value } from "./value";

/** What the pickle machine builds. Later opcodes fill these in, and they may contain themselves. */
export type Node = { kind: "leaf"; value: Value } | Container;

export interface Container {
  kind: "list" | "tuple" | "set" | "dict" | "call" | "instance";
  items: Node[];
  /** Keys and values in turn. */
  pairs: Node[];
  /** For a call or an instance: what pickle would call, and with what. */
  callee?: Node;
  args?: Node;
  state?: Node;
}

export const leaf = (value: Value): Node => ({ kind: "leaf", value });

export function container(kind: Container["kind"], parts: Partial<Container> = {}): Container {
  return { kind, items: [], pairs: [], ...parts };
}

const SET = /^(__builtin__|builtins)\.(frozen)?set$/;
const BYTES = /^(__builtin__|builtins)\.(bytes|bytearray)$/;
const RECONSTRUCTOR = /^copy_?reg\._reconstructor$/;

/** Writes shared nodes out in full, and a node inside itself as a reference. */
export function toTree(root: Node): Value {
  const budget = new ItemBudget();
  const path: Path = [];
  /** The containers being written, each with the length of its path. */
  const open = new Map<Node, number>();

  function visit(node: Node): Value {
    budget.spend();
    if (node.kind === "leaf") return node.value;
    const pathLength = open.get(node);
    if (pathLength !== undefined) {
      budget.spend(pathLength);
      return { type: "ref", path: path.slice(0, pathLength) };
    }
    checkDepth(open.size);
    open.set(node, path.length);
    const value = build(node);
    open.delete(node);
    return value;
  }

  function visitAt(key: Value, node: Node): Value {
    path.push(key);
    const value = visit(node);
    path.pop();
    return value;
  }

  const list = (items: Node[]) => items.map((item, index) => visitAt(intValue(index), item));

  function map(pairs: Node[]): Value {
    const entries: Entry[] = [];
    let key: Value = null;
    for (const [index, node] of pairs.entries()) {
      if (index % 2 === 0) key = visit(node);
      else entries.push([key, visitAt(key, node)]);
    }
    return { type: "map", entries };
  }

  function build(node: Container): Value {
    if (node.kind === "list") return list(node.items);
    if (node.kind === "dict") return map(node.pairs);
    if (node.kind === "tuple" || node.kind === "set") return { type: node.kind, items: list(node.items) };

    const callee = node.callee ? visit(node.callee) : null;
    const given = node.args ? visitAt("args", node.args) : [];
    const args = isType(given, "tuple") ? given.items : [given];
    // A callee can itself be the result of a call, as with a method fetched by getattr.
    const call: Call = isType(callee, "global")
      ? { type: "call", name: callee.name, args }
      : { type: "call", name: "operator.call", args: [callee, ...args] };
    if (node.state) call.state = visit(node.state);
    if (node.pairs.length > 0) call.items = map(node.pairs);
    if (node.items.length > 0) call.items = call.items ? [call.items, list(node.items)] : list(node.items);
    return call.items ? call : simplify(call, node.kind === "instance", budget);
  }

  return visit(root);
}

type Call = Extract<Value, { type: "call" }>;

/** Recognises the calls by which pickle spells plain objects, and old protocols spell sets and bytes. */
function simplify(call: Call, isInstance: boolean, budget: ItemBudget): Value {
  const { name, args, state } = call;
  const [first, second, third] = args;
  if (isInstance && args.length === 0) return toObject(name, state) ?? call;
  if (RECONSTRUCTOR.test(name) && isType(first, "global") && third === null) {
    return toObject(first.name, state) ?? call;
  }
  if (state !== undefined) return call;
  if (SET.test(name) && args.length === 1 && Array.isArray(first)) return { type: "set", items: first };
  if (BYTES.test(name) && args.length === 0) return { type: "bytes", data: new Uint8Array() };
  if (BYTES.test(name) && args.length === 1 && isType(first, "bytes")) return first;
  if (name === "_codecs.encode" && typeof first === "string" && second === "latin1") {
    // The memo can repeat one long string, and each repeat is copied here.
    budget.spend(first.length >> 5);
    if (/[\u0100-\uffff]/.test(first)) return call;
    return { type: "bytes", data: new Uint8Array(first.length).map((_, at) => first.charCodeAt(at)) };
  }
  return call;
}

function toObject(className: string, state: Value | undefined): Value | undefined {
  if (state === undefined) return { type: "object", className, props: [] };
  if (!isType(state, "map")) return undefined;
  const props: Property[] = [];
  for (const [name, value] of state.entries) {
    if (typeof name !== "string") return undefined;
    props.push({ name, visibility: "public", value });
  }
  return { type: "object", className, props };
}
