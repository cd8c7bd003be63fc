import { HotsetError } from "@/lib/errors";
import type { ReprobedKey } from "@/lib/lru/probe-round";
import type { NamedProbe } from "@/lib/lru/seeded-stack";
import { sumOf } from "@/lib/sum";
import { ScanLink } from "@/server/engines/scanning/scan-link";
import type { NodeScan } from "@/server/engines/scanning/scan-node";
import { chargeWork, rest } from "@/server/engines/scanning/scan-pace";
import { type KeyProbe, usageOfProbes } from "@/server/engines/scanning/scan-probes";
import { ScanShare } from "@/server/engines/scanning/scan-share";
import type { Database } from "@/server/redis/database";
import type { RedisNode } from "@/server/redis/node";
import { isMoved, isOffLimits, RedisError, type Reply } from "@/server/redis/reply";
import type { KeyBatch } from "@/server/redis/resp/key-batch";

/** The names are kept for the second probe, so long ones make the sample smaller. */
const MAX_NAME_BYTES = 16 * 2 ** 20;
/** Keys that may not be probed take memory and get reads too. A few make no difference. */
const MAX_HIDDEN_SHARE = 0.05;
const OVERLAP = 3;

export interface ProbeOptions {
  /** Redis keeps either an idle time or a frequency, and refuses to tell the other. */
  clock: "OBJECT IDLETIME" | "OBJECT FREQ";
  paced: boolean;
  clockMs(): number;
  /** Told of the hits and misses that each batch added to the server's counters. */
  onLookUps(count: number): void;
}

interface ProbedBatch {
  batch: KeyBatch;
  /** By the place in the batch. A key that was gone, or may not be seen, leaves a gap. */
  keys: (NamedProbe | undefined)[];
}

const unknown = (message: string) => new HotsetError("unsupported", message);

/** A random sample of the stored keys, probed with commands that leave idle times and frequencies alone. */
export class KeyProbes {
  readonly keys: NamedProbe[] = [];
  private readonly batches = new Map<RedisNode, ProbedBatch[]>();
  private nameBytes = 0;

  constructor(private readonly options: ProbeOptions) {}

  /** Adds about `count` keys of one database. An abort leaves a smaller sample. Throws where it would be no fair one. */
  async draw(database: Database, count: number, signal: AbortSignal): Promise<void> {
    const { clock, paced, clockMs } = this.options;
    const share = new ScanShare(database, { paced, overlap: OVERLAP }, count);
    const drawn = new Map<NodeScan, ProbedBatch[]>();
    let [taken, forbidden] = [0, 0];
    await share.run(async (batch, source) => {
      taken += batch.size;
      this.nameBytes += batch.data.length;
      if (this.nameBytes > MAX_NAME_BYTES || taken > 2 * count) share.scan.stop();
      const replies = await this.probe(source, source.node, batch, [clock, "PTTL", "MEMORY USAGE"]);
      const atMs = clockMs();
      const keys = Array.from(batch.starts, (start, at) => {
        const [reading, ttlMs, bytes] = [replies[3 * at], replies[3 * at + 1], replies[3 * at + 2]];
        if (isOffLimits(reading)) forbidden++;
        if (typeof reading !== "number" || typeof ttlMs !== "number" || typeof bytes !== "number")
          return undefined;
        const leftMs = ttlMs === -1 ? Number.POSITIVE_INFINITY : Math.max(0, ttlMs);
        return {
          db: database.db,
          data: batch.data,
          start,
          end: batch.ends[at] ?? start,
          atMs,
          clock: reading,
          ttlMs: leftMs,
          bytes,
          weight: 1,
        };
      });
      drawn.set(source, [...(drawn.get(source) ?? []), { batch, keys }]);
    }, signal);

    const [skipped] = share.scan.skipped;
    if (skipped) throw unknown(skipped.message);
    if (forbidden + share.passedOver > MAX_HIDDEN_SHARE * (taken + share.passedOver)) {
      const reason =
        forbidden > share.passedOver ? "this Redis user may not see" : "lie outside the key prefix";
      throw unknown(`The server's memory also holds keys that ${reason}, and those cannot be probed.`);
    }
    for (const source of share.scan.nodes) {
      const batches = drawn.get(source) ?? [];
      const size = sumOf(batches, ({ batch }) => batch.size);
      const isWhole = share.value === 1 && source.position.cursor === null;
      if (!isWhole && source.totalKeys === null)
        throw unknown("Without DBSIZE, a sample of the keys cannot be scaled up.");
      if (signal.aborted && size === 0 && source.totalKeys)
        throw unknown("The server was too slow to give a sample of its keys.");
      for (const key of batches.flatMap(({ keys }) => keys)) {
        if (!key) continue;
        if (!isWhole) key.weight = (source.totalKeys ?? 0) / size;
        this.keys.push(key);
      }
      this.batches.set(source.node, batches);
    }
  }

  /** Reads each key's clock again. An abort leaves fewer keys, each of which then stands for more. */
  async askAgain(signal: AbortSignal): Promise<(NamedProbe & ReprobedKey)[]> {
    const { clock, paced, clockMs } = this.options;
    const byNode = [...this.batches].map(async ([node, batches]) => {
      const link = new ScanLink(node);
      const answered: (NamedProbe & ReprobedKey)[] = [];
      let roundTripMs = Number.POSITIVE_INFINITY;
      try {
        for (const { batch, keys } of batches) {
          const sentAtMs = clockMs();
          const replies = await this.probe(link, node, batch, [clock]);
          for (const [at, key] of keys.entries()) {
            const laterClock = replies[at];
            if (key && (laterClock === null || typeof laterClock === "number"))
              answered.push({ ...key, laterClock, elapsedMs: sentAtMs - key.atMs });
          }
          const tookMs = clockMs() - sentAtMs;
          roundTripMs = Math.min(roundTripMs, tookMs);
          if (paced) {
            chargeWork(node.ledger, tookMs - roundTripMs);
            await rest(node.ledger, signal);
          }
          if (signal.aborted) break;
        }
      } finally {
        await link.close();
      }
      const asked = sumOf(batches, ({ keys }) => keys.filter(Boolean).length);
      for (const key of answered) key.weight *= asked / answered.length;
      return answered;
    });
    return (await Promise.all(byNode)).flat();
  }

  private async probe(
    link: Pick<ScanLink, "probe">,
    node: RedisNode,
    batch: KeyBatch,
    probes: KeyProbe[],
  ): Promise<Reply[]> {
    const replies = await link.probe(batch, probes);
    const { hits, misses } = usageOfProbes(probes, replies, node.ledger.countsObjectMisses);
    this.options.onLookUps(hits + misses);
    const refusal = replies.find(
      (reply) => reply instanceof RedisError && !isMoved(reply) && !isOffLimits(reply),
    );
    if (refusal) throw refusal;
    return replies;
  }
}
