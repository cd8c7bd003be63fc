/** Numbers that come out lowest priority first. */
export class MinHeap {
  private readonly priorities: number[] = [];
  private readonly values: number[] = [];

  get size(): number {
    return this.values.length;
  }

  /** Infinity when empty. */
  get lowest(): number {
    return this.values.length > 0 ? (this.priorities[0] ?? 0) : Number.POSITIVE_INFINITY;
  }

  push(priority: number, value: number): void {
    let at = this.values.length;
    this.put(at, priority, value);
    for (let parent = (at - 1) >> 1; at > 0 && this.priority(parent) > priority; parent = (at - 1) >> 1) {
      this.put(at, this.priority(parent), this.values[parent] ?? 0);
      at = parent;
    }
    this.put(at, priority, value);
  }

  pop(): number {
    const first = this.values[0] ?? 0;
    const priority = this.priorities.pop() ?? 0;
    const value = this.values.pop() ?? 0;
    const { size } = this;
    let at = 0;
    for (let child = 1; child < size; child = 2 * at + 1) {
      if (child + 1 < size && this.priority(child + 1) < this.priority(child)) child++;
      if (this.priority(child) >= priority) break;
      this.put(at, this.priority(child), this.values[child] ?? 0);
      at = child;
    }
    if (size > 0) this.put(at, priority, value);
    return first;
  }

  clear(): void {
    this.priorities.length = 0;
    this.values.length = 0;
  }

  private priority(at: number): number {
    return this.priorities[at] ?? 0;
  }

  private put(at: number, priority: number, value: number): void {
    this.priorities[at] = priority;
    this.values[at] = value;
  }
}
