import { HotsetError } from "@/lib/errors";
import type { ReprobedKey } from "@/lib/lru/probe-round";
import type { NamedProbe } from "@/lib/lru/seeded-stack";
import { sumOf } from "@/lib/sum";
import { ScanLink } from "@/server/engines/scanning/scan-link";
import type { NodeScan } from "@/server/engines/scanning/scan-node";
import { chargeWork, rest } from "@/server/engines/scanning/scan-pace";
import { type KeyProbe, usageOfProbes } from "@/server/engines/scanning/scan-probes";
import { ScanShare } from "@/server/engines/scanning/scan-share";
import { dbSize } from "@/server/redis/count-keys";
import type { Database } from "@/server/redis/database";
import type { RedisNode } from "@/server/redis/node";
import { isMoved, isOffLimits, RedisError, type Reply } from "@/server/redis/reply";
import type { KeyBatch } from "@/server/redis/resp/key-batch";

/** The names are kept for the second probe, so long ones make the sample smaller. */
const MAX_NAME_BYTES = 16 * 2 ** 20;
/** Keys that may not be probed take memory and get reads too. A few make no difference. */
const MAX_HIDDEN_SHARE = 0.05;
/** Batches are sent together up to this many keys, so that a distant server costs few round trips. */
const KEYS_AT_ONCE = 2500;
/** The share of the time for a sample that its names may take. */
const SCAN_SHARE = 0.5;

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
const hidden = (reason: string) =>
  unknown(`The server's memory also holds keys that ${reason}, and those cannot be probed.`);

/** A random sample of the stored keys, probed with commands that leave idle times and frequencies alone. */
export class KeyProbes {
  readonly keys: NamedProbe[] = [];
  private readonly batches = new Map<RedisNode, ProbedBatch[]>();
  private nameBytes = 0;

  constructor(private readonly options: ProbeOptions) {}

  /** Adds about `count` keys of one database, or fewer if the time runs out. Throws where the sample would be no fair one. */
  async draw(database: Database, count: number, budgetMs: number, signal: AbortSignal): Promise<void> {
    const { clock, paced, clockMs } = this.options;
    const share = new ScanShare(database, { paced, budgetMs: SCAN_SHARE * budgetMs }, count);
    const scanned = new Map<NodeScan, ProbedBatch[]>();
    let [taken, probed, forbidden] = [0, 0, 0];
    await share.run((batch, source) => {
      taken += batch.size;
      this.nameBytes += batch.data.length;
      if (this.nameBytes > MAX_NAME_BYTES || taken > 2 * count) share.scan.stop();
      scanned.set(source, [...(scanned.get(source) ?? []), { batch, keys: [] }]);
    }, signal);
    const [skipped] = share.scan.skipped;
    if (skipped) throw unknown(skipped.message);
    if (share.passedOver > MAX_HIDDEN_SHARE * (taken + share.passedOver))
      throw hidden("lie outside the key prefix");

    const byNode = share.scan.nodes.map(async (source) => {
      const all = scanned.get(source) ?? [];
      const batches = await this.pass(
        source.node,
        all,
        [clock, "PTTL", "MEMORY USAGE"],
        signal,
        (each, replies) => {
          const { data, starts, ends, size } = each.batch;
          const atMs = clockMs();
          probed += size;
          each.keys = Array.from(starts, (start, at) => {
            const [reading, ttlMs, bytes] = [replies[3 * at], replies[3 * at + 1], replies[3 * at + 2]];
            if (isOffLimits(reading)) forbidden++;
            if (typeof reading !== "number" || typeof ttlMs !== "number" || typeof bytes !== "number")
              return undefined;
            const leftMs = ttlMs === -1 ? Number.POSITIVE_INFINITY : Math.max(0, ttlMs);
            return {
              db: database.db,
              data,
              start,
              end: ends[at] ?? start,
              atMs,
              clock: reading,
              ttlMs: leftMs,
              bytes,
              weight: 1,
            };
          });
        },
      );
      const size = sumOf(batches, ({ batch }) => batch.size);
      const isWhole = share.value === 1 && source.position.cursor === null && batches.length === all.length;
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
    });
    await Promise.all(byNode);
    if (forbidden > MAX_HIDDEN_SHARE * probed) throw hidden("this Redis user may not see");
  }

  /** Reads each key's clock again. An abort leaves fewer keys, each of which then stands for more. */
  async askAgain(signal: AbortSignal): Promise<(NamedProbe & ReprobedKey)[]> {
    const byNode = [...this.batches].map(async ([node, batches]) => {
      const answered: (NamedProbe & ReprobedKey)[] = [];
      await this.pass(node, batches, [this.options.clock], signal, ({ keys }, replies, sentAtMs) => {
        for (const [at, key] of keys.entries()) {
          const laterClock = replies[at];
          if (key && (laterClock === null || typeof laterClock === "number"))
            answered.push({ ...key, laterClock, elapsedMs: sentAtMs - key.atMs });
        }
      });
      const asked = sumOf(batches, ({ keys }) => keys.filter(Boolean).length);
      for (const key of answered) key.weight *= asked / answered.length;
      return answered;
    });
    return (await Promise.all(byNode)).flat();
  }

  /** Probes one node's batches, at least the first, and gives those that it got to. */
  private async pass(
    node: RedisNode,
    batches: ProbedBatch[],
    probes: KeyProbe[],
    signal: AbortSignal,
    onReplies: (batch: ProbedBatch, replies: Reply[], sentAtMs: number) => void,
  ): Promise<ProbedBatch[]> {
    const { paced, clockMs, onLookUps } = this.options;
    // The time on the wire is not Redis's work, and must not count towards a rest.
    const askedAtMs = clockMs();
    if (paced) await dbSize(node);
    const roundTripMs = clockMs() - askedAtMs;
    const link = new ScanLink(node);
    let done = 0;
    try {
      while (done < batches.length && (done === 0 || !signal.aborted)) {
        const from = done;
        let size = batches[done++]?.batch.size ?? 0;
        for (; done < batches.length && size + (batches[done]?.batch.size ?? 0) <= KEYS_AT_ONCE; done++)
          size += batches[done]?.batch.size ?? 0;
        const sentAtMs = clockMs();
        const answers = batches.slice(from, done).map(async (each) => {
          const replies = await link.probe(each.batch, probes);
          const { hits, misses } = usageOfProbes(probes, replies, node.ledger.countsObjectMisses);
          onLookUps(hits + misses);
          const refusal = replies.find(
            (reply) => reply instanceof RedisError && !isMoved(reply) && !isOffLimits(reply),
          );
          if (refusal) throw refusal;
          onReplies(each, replies, sentAtMs);
        });
        // Replies still on their way must reach the ledger.
        await Promise.allSettled(answers);
        await Promise.all(answers);
        if (!paced) continue;
        chargeWork(node.ledger, Math.max(0, clockMs() - sentAtMs - roundTripMs));
        await rest(node.ledger, signal);
      }
    } finally {
      await link.close();
    }
    return batches.slice(0, done);
  }
}
