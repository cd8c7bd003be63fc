import type { KeyScan } from "./scan";
import type { KeyBatch } from "./scan-batch";
import type { NodeScan } from "./scan-node";

/** Cuts a scan down to a sample. Redis orders keys by a seeded hash, so the first ones are a random choice. */
export class ScanShare {
  private readonly taken = new Map<NodeScan, number>();
  private leftKeysOut = false;

  constructor(
    private readonly scan: KeyScan,
    private readonly sampleKeys: number,
  ) {}

  /** The part of each node's keys to take. Without DBSIZE a sample could not be scaled up. */
  get value(): number {
    if (this.scan.nodes.every(({ totalKeys }) => totalKeys === null)) return 1;
    return Math.min(1, this.sampleKeys / this.scan.totalKeys);
  }

  /** DBSIZE also counts keys that have expired, so a scan can run out before it has taken its share. */
  get sawAll(): boolean {
    return this.scan.isComplete && !this.leftKeysOut;
  }

  /** The same share of every node, so that each sampled key stands for the same number of others. */
  take(batch: KeyBatch, source: NodeScan): KeyBatch {
    const share = this.value;
    if (share === 1 || source.totalKeys === null) return batch;
    const taken = this.taken.get(source) ?? 0;
    const room = Math.ceil(share * source.totalKeys) - taken;
    this.taken.set(source, taken + Math.min(room, batch.size));
    if (batch.size < room) return batch;
    source.stop();
    this.leftKeysOut ||= batch.size > room;
    return batch.filter((at) => at < room);
  }

  /** From 0 to 1, given the number of keys dealt with. */
  progress(drawn: number): number {
    return this.value < 1 ? drawn / (this.value * this.scan.totalKeys) : this.scan.progress();
  }
}
