import { ItemBudget } from "./limits";
import { type Container, container, leaf, type Node, toTree } from "./pickle-graph";
import { line, SCALARS } from "./pickle-scalars";
import { latin1, Reader } from "./reader";
import type { Value } from "./value";

/*
 * A pickle is a program for a stack machine. This machine follows it only as far as describing the
 * result: where Python would import a name or call it, it records the name and the arguments.
 */

const PROTO = 0x80;
const STOP = 0x2e;
/** Protocols 0 and 1 have no header, but open a dict, list or object and at once remember it. */
const OLD_START = /^(\([dl]p\d\n|[}\]]q\p{Cc}|ccopy_reg\n)/u;

export function hasPickleHeader(data: Uint8Array): boolean {
  const protocol = data[1] ?? 0;
  return data[0] === PROTO && protocol >= 2 && protocol <= 5 && data.length > 3;
}

export function couldBeOldPickle(data: Uint8Array): boolean {
  return data.at(-1) === STOP && OLD_START.test(latin1(data.subarray(0, 10)));
}

export function parsePickle(data: Uint8Array): Value {
  return toTree(new Machine(new Reader(data)).run());
}

class Machine {
  private readonly budget = new ItemBudget();
  private readonly memo = new Map<number, Node>();
  private stack: Node[] = [];
  /** The stacks that open marks have set aside. */
  private readonly marked: Node[][] = [];

  constructor(private readonly reader: Reader) {}

  run(): Node {
    for (let byte = this.reader.byte(); byte !== STOP; byte = this.reader.byte()) {
      const opcode = String.fromCharCode(byte);
      const scalar = SCALARS[opcode];
      const node = scalar ? leaf(scalar(this.reader)) : this.step(opcode);
      if (node) this.stack.push(node);
      // Bookkeeping opcodes come with nearly every item, and cost less than one.
      this.budget.spend(node ? 1 : 0.25);
    }
    this.reader.end();
    const result = this.pop();
    if (this.stack.length > 0 || this.marked.length > 0) throw this.reader.fail("values are left over");
    return result;
  }

  /** Returns the node to push, if the opcode makes one. */
  private step(opcode: string): Node | undefined {
    const { reader } = this;
    // biome-ignore format: one opcode a line reads as the table it is
    switch (opcode) {
      /* PROTO */ case "\x80": reader.skip(1); return;
      /* FRAME */ case "\x95": reader.skip(8); return;
      /* MARK */ case "(": this.marked.push(this.stack); this.stack = []; return;
      /* POP */ case "0": if (!this.stack.pop()) this.popMark(); return;
      /* POP_MARK */ case "1": this.popMark(); return;
      /* DUP */ case "2": return this.top();

      /* PUT */ case "p": return this.remember(Number(line(reader)));
      /* BINPUT */ case "q": return this.remember(reader.byte());
      /* LONG_BINPUT */ case "r": return this.remember(reader.uint(4, "little"));
      /* MEMOIZE */ case "\x94": return this.remember(this.memo.size);
      /* GET */ case "g": return this.recall(Number(line(reader)));
      /* BINGET */ case "h": return this.recall(reader.byte());
      /* LONG_BINGET */ case "j": return this.recall(reader.uint(4, "little"));

      /* EMPTY_LIST */ case "]": return container("list");
      /* EMPTY_DICT */ case "}": return container("dict");
      /* EMPTY_SET */ case "\x8f": return container("set");
      /* EMPTY_TUPLE */ case ")": return container("tuple");
      /* TUPLE1 */ case "\x85": return container("tuple", { items: this.popMany(1) });
      /* TUPLE2 */ case "\x86": return container("tuple", { items: this.popMany(2) });
      /* TUPLE3 */ case "\x87": return container("tuple", { items: this.popMany(3) });
      /* TUPLE */ case "t": return container("tuple", { items: this.popMark() });
      /* LIST */ case "l": return container("list", { items: this.popMark() });
      /* FROZENSET */ case "\x91": return container("set", { items: this.popMark() });
      /* DICT */ case "d": return container("dict", { pairs: this.paired(this.popMark()) });

      /* APPEND */ case "a": return this.add(this.popMany(1), "items", "list");
      /* APPENDS */ case "e": return this.add(this.popMark(), "items", "list");
      /* ADDITEMS */ case "\x90": return this.add(this.popMark(), "items", "set");
      /* SETITEM */ case "s": return this.add(this.popMany(2), "pairs", "dict");
      /* SETITEMS */ case "u": return this.add(this.paired(this.popMark()), "pairs", "dict");

      /* STACK_GLOBAL */ case "\x93": return this.global(this.popMany(2));
      /* REDUCE */ case "R": return container("call", { args: this.pop(), callee: this.pop() });
      /* NEWOBJ */ case "\x81": return container("instance", { args: this.pop(), callee: this.pop() });
      /* NEWOBJ_EX */ case "\x92": return this.instance(this.popMany(3));
      /* OBJ */ case "o": return this.instance(this.popMark());
      /* INST */ case "i": return this.instance([this.global([leaf(line(reader)), leaf(line(reader))]), ...this.popMark()]);
      /* BUILD */ case "b": return this.build(this.pop());
      default: throw reader.unknown("opcode");
    }
  }

  private top(): Node {
    const node = this.stack.at(-1);
    if (!node) throw this.reader.fail("an opcode lacks its operand");
    return node;
  }

  private pop(): Node {
    const node = this.top();
    this.stack.pop();
    return node;
  }

  private popMany(count: number): Node[] {
    return Array.from({ length: count }, () => this.pop()).reverse();
  }

  private popMark(): Node[] {
    const [items, outer] = [this.stack, this.marked.pop()];
    if (!outer) throw this.reader.fail("an opcode lacks its mark");
    this.stack = outer;
    return items;
  }

  private paired(nodes: Node[]): Node[] {
    if (nodes.length % 2 !== 0) throw this.reader.fail("a key lacks its value");
    return nodes;
  }

  private remember(id: number): undefined {
    this.memo.set(id, this.top());
  }

  private recall(id: number): Node {
    const node = this.memo.get(id);
    if (!node) throw this.reader.fail("a reference points at nothing");
    return node;
  }

  /** An object qualifies as any kind, since its class may extend list, set or dict. */
  private target(kind: Container["kind"]): Container {
    const node = this.top();
    if (node.kind === "leaf" || ![kind, "call", "instance"].includes(node.kind)) {
      throw this.reader.fail(`expected a value of type ${kind}`);
    }
    return node;
  }

  private add(nodes: Node[], part: "items" | "pairs", kind: Container["kind"]): undefined {
    const target = this.target(kind)[part];
    for (const node of nodes) target.push(node);
  }

  private build(state: Node): undefined {
    this.target("instance").state = state;
  }

  private instance([callee, ...items]: Node[]): Node {
    if (!callee) throw this.reader.fail("an object lacks its class");
    return container("instance", { callee, args: container("tuple", { items }) });
  }

  private global(parts: Node[]): Node {
    const [module, name] = parts.map((part) => (part.kind === "leaf" ? part.value : null));
    if (typeof module !== "string" || typeof name !== "string") throw this.reader.fail("expected a name");
    // The memo can repeat one long name, and each repeat is copied here.
    this.budget.spend((module.length + name.length) >> 6);
    return leaf({ type: "global", name: `${module}.${name}` });
  }
}
