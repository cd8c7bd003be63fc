import { checkCapacity, type Entry, type LruCache, unwatched, type Watch } from "./cache";

/** Entries in recency order. Finding one means searching, and moving one means shifting: O(N). */
export class ArrayCache implements LruCache {
  private readonly cells: Entry[];

  constructor(
    private readonly capacity: number,
    watch: Watch = unwatched,
  ) {
    checkCapacity(capacity);
    this.cells = watch<Entry[]>("cells", []);
  }

  get(key: string): string | undefined {
    const at = this.find(key);
    const entry = at < 0 ? undefined : this.cells[at];
    if (entry && at > 0) this.shiftIn(entry, at);
    return entry?.[1];
  }

  put(key: string, value: string): string | undefined {
    const found = this.find(key);
    const at = found < 0 ? Math.min(this.cells.length, this.capacity - 1) : found;
    const evicted = found < 0 ? this.cells[at]?.[0] : undefined;
    this.shiftIn([key, value], at);
    return evicted;
  }

  delete(key: string): boolean {
    const at = this.find(key);
    if (at >= 0) this.cells.splice(at, 1);
    return at >= 0;
  }

  entries(): Entry[] {
    return this.cells.map(([key, value]) => [key, value]);
  }

  private find(key: string): number {
    return this.cells.findIndex((entry) => entry[0] === key);
  }

  /** Puts the entry first, and moves the others along until the cell `over` is overwritten. */
  private shiftIn(entry: Entry, over: number): void {
    const { cells } = this;
    for (let at = over; at > 0; at--) cells[at] = cells[at - 1] ?? entry;
    cells[0] = entry;
  }
}
