import { hasCode } from "@/lib/errors";
import { type BigKey, SAMPLE_KEYS } from "@/lib/schemas/memory";
import { MAX_READ_VALUES } from "@/lib/schemas/traffic";
import { type KeyHandle, lookUpAs, openKey } from "@/server/engines/reading/handle";
import { extentOf } from "@/server/engines/reading/measure";
import { readRange } from "@/server/engines/reading/whole-value";
import { KeyScan } from "@/server/engines/scanning/scan";
import { decodeValue } from "@/server/engines/values/decode";
import type { KeyName } from "@/server/features/insights/commands/access";
import type { Tally } from "@/server/features/insights/facts/tally";
import { SEARCHED_BYTES } from "@/server/features/insights/facts/values";
import { KeyId } from "@/server/features/insights/key-states/listing";
import { MemoryAnalysis } from "@/server/features/insights/memory/analysis";
import type { Pipeline } from "@/server/features/insights/pipeline";
import type { Database } from "@/server/redis/database";
import { asArray, asBuffer, type Reply } from "@/server/redis/reply";
import type { KeyBatch } from "@/server/redis/resp/key-batch";

const READ_VALUES_PER_FAMILY = 3;
/** A hash is read whole, so only a small one is. */
const MAX_READ_HASH_BYTES = 2 * SEARCHED_BYTES;

const nameIn = (batch: KeyBatch, at: number, db: number): KeyName => ({
  db,
  data: batch.data,
  start: batch.starts[at] ?? 0,
  end: batch.ends[at] ?? 0,
});

/** The start of a string, or the names and values of a small hash. Nothing where the key is no longer that. */
async function startOf(handle: KeyHandle, type: string): Promise<Buffer[]> {
  try {
    if (type === "string") return [(await readRange(handle, 0, SEARCHED_BYTES)).data];
    // The size by which it was chosen came from a sample of its fields.
    if ((await extentOf(handle, "hash")).bytes > MAX_READ_HASH_BYTES) return [];
    return asArray((await lookUpAs(handle, "hash", ["HGETALL", handle.key]))[0]).map(asBuffer);
  } catch (error) {
    if (hasCode(error, "conflict", "forbidden", "unsupported")) return [];
    throw error;
  }
}

/** What the databases hold, as scans find it. */
export class StoredKeys {
  readonly biggest: (BigKey & { db: number })[] = [];
  measuredKeys = 0;
  totalKeys = 0;
  private readonly readable: { database: Database; key: Buffer; type: string; tally: Tally }[] = [];
  private readonly readableByFamily = new Map<Tally, number>();
  private readonly id = new KeyId();

  constructor(
    private readonly pipeline: Pipeline,
    private readonly clockMs: () => number,
  ) {}

  /** Takes the sizes and TTLs of all keys, or of a sample. */
  async measure(databases: Database[], paced: boolean, signal: AbortSignal): Promise<void> {
    let isWhole = true;
    for (const database of databases) {
      const analysis = new MemoryAnalysis(database, {
        full: false,
        paced,
        sampleKeys: Math.ceil(SAMPLE_KEYS / Math.min(4, databases.length)),
        onMeasured: (batch, replies, weight) => this.add(database, batch, replies, weight),
      });
      await analysis.run(signal);
      const { biggest, measuredKeys, totalKeys, sampled, partial } = analysis.result();
      this.biggest.push(...biggest.map((key) => ({ ...key, db: database.db })));
      this.measuredKeys += measuredKeys;
      this.totalKeys += totalKeys;
      isWhole &&= !sampled && !partial;
    }
    this.pipeline.listing.knowsTtls = isWhole;
  }

  /** One pass over all names, which counts as neither hit nor miss. Says whether it was complete. */
  async sweep(databases: Database[], paced: boolean, signal: AbortSignal): Promise<boolean> {
    const { listing } = this.pipeline;
    for (const database of databases) {
      const scan = new KeyScan(database, { paced });
      await scan.run((batch) => {
        for (let at = 0; at < batch.size; at++) listing.see(this.id.load(nameIn(batch, at, database.db)));
        if (listing.isFull) scan.stop();
      }, signal);
      // Keys that moved between shards during the scan may have been missed.
      if (!scan.isComplete || scan.skipped.length > 0 || listing.isFull) return false;
    }
    return true;
  }

  /** Reads the start of a few values of each family, which makes them recently used. Gives their number. */
  async searchValues(signal: AbortSignal): Promise<number> {
    let count = 0;
    for (const { database, key, type, tally } of this.readable) {
      if (signal.aborted) break;
      const parts = await startOf(openKey(database, key), type);
      if (parts.length > 0) count++;
      const [value] = type === "string" ? parts : [];
      const decoded = value ? [decodeValue(value).text.slice(0, SEARCHED_BYTES)] : [];
      const text = [...parts.map((part) => part.toString("latin1")), ...decoded].join("\0");
      this.pipeline.counter.values.search(tally, database.db, key, text);
    }
    return count;
  }

  private add(database: Database, batch: KeyBatch, replies: Reply[], weight: number): void {
    const nowMs = this.clockMs();
    for (let at = 0; at < batch.size; at++) {
      const [type, ttlMs, bytes] = [replies[3 * at], replies[3 * at + 1], replies[3 * at + 2]];
      if (typeof ttlMs !== "number" || typeof bytes !== "number" || ttlMs === -2) continue;
      const stored = { type: String(type), bytes, ttlMs, weight };
      const tally = this.pipeline.onStored(nameIn(batch, at, database.db), stored, nowMs);
      const taken = this.readableByFamily.get(tally) ?? 0;
      if (taken >= READ_VALUES_PER_FAMILY || this.readable.length >= MAX_READ_VALUES) continue;
      if (type !== "string" && !(type === "hash" && bytes <= MAX_READ_HASH_BYTES)) continue;
      this.readableByFamily.set(tally, taken + 1);
      this.readable.push({ database, key: Buffer.from(batch.key(at)), type, tally });
    }
  }
}
