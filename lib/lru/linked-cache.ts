import { checkCapacity, type Entry, type LruCache, unwatched, type Watch } from "./cache";

/*
 * A map finds a key's node, and a doubly linked list orders the nodes, so every operation is O(1).
 *
 * Nodes are numbers, and their pointers lie in two typed arrays: an eviction reuses its node, and the
 * garbage collector has no links to follow. Node 0 holds nothing and closes the list to a ring, with the
 * newest entry after it and the oldest before it, so neither end is a special case.
 */
const ENDS = 0;

export class LinkedCache implements LruCache {
  private readonly nodes: Map<string, number>;
  private readonly next: Uint32Array;
  private readonly previous: Uint32Array;
  private readonly keys: string[];
  private readonly values: string[];
  /** Nodes that a delete gave back. */
  private readonly spare: number[] = [];

  constructor(
    private readonly capacity: number,
    watch: Watch = unwatched,
  ) {
    checkCapacity(capacity);
    this.nodes = watch("nodes", new Map());
    this.next = watch("next", new Uint32Array(capacity + 1));
    this.previous = watch("previous", new Uint32Array(capacity + 1));
    this.keys = new Array(capacity + 1).fill("");
    this.values = new Array(capacity + 1).fill("");
  }

  get(key: string): string | undefined {
    const node = this.nodes.get(key);
    if (node === undefined) return undefined;
    this.moveFirst(node);
    return this.values[node];
  }

  put(key: string, value: string): string | undefined {
    const { nodes } = this;
    let node = nodes.get(key);
    let evicted: string | undefined;
    if (node !== undefined) {
      this.moveFirst(node);
    } else {
      if (nodes.size === this.capacity) {
        node = this.previous[ENDS] ?? ENDS;
        evicted = this.keys[node] ?? "";
        nodes.delete(evicted);
        this.unlink(node);
      } else {
        node = this.spare.pop() ?? nodes.size + 1;
      }
      nodes.set(key, node);
      this.keys[node] = key;
      this.linkFirst(node);
    }
    this.values[node] = value;
    return evicted;
  }

  delete(key: string): boolean {
    const node = this.nodes.get(key);
    if (node === undefined) return false;
    this.nodes.delete(key);
    this.unlink(node);
    this.keys[node] = "";
    this.values[node] = "";
    this.spare.push(node);
    return true;
  }

  entries(): Entry[] {
    const entries: Entry[] = [];
    for (let node = this.next[ENDS]; node; node = this.next[node])
      entries.push([this.keys[node] ?? "", this.values[node] ?? ""]);
    return entries;
  }

  private moveFirst(node: number): void {
    if (this.next[ENDS] === node) return;
    this.unlink(node);
    this.linkFirst(node);
  }

  private unlink(node: number): void {
    const before = this.previous[node] ?? ENDS;
    const after = this.next[node] ?? ENDS;
    this.next[before] = after;
    this.previous[after] = before;
  }

  private linkFirst(node: number): void {
    const first = this.next[ENDS] ?? ENDS;
    this.next[node] = first;
    this.previous[node] = ENDS;
    this.previous[first] = node;
    this.next[ENDS] = node;
  }
}
