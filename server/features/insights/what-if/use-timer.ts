import { KeySample, NOT_SAMPLED } from "@/lib/lru/key-sample";
import type { KeyName } from "@/server/features/insights/commands/access";
import { type Effect, KEEP_TTL, NO_TTL } from "@/server/features/insights/commands/effects";
import { FIRST_USE, gapBin, MAX_COUNTED_USES, Uses } from "./uses";

/** Takes 2 MB. */
const MAX_TIMED_KEYS = 65_536;
/** A write this soon after a hit belongs to the same request, as a session's does. */
const SAME_REQUEST_MS = 1000;
/** A write this soon after another completes it, as EXPIRE does HSET. */
const SAME_WRITE_MS = 50;

/** A key's last use. */
const [UNUSED, HIT, UNSURE, MISSED, FILLED, WRITTEN, RENEWED, DELETED] = [0, 1, 2, 3, 4, 5, 6, 7];

/** Times the gaps between the uses of a hash sample of the keys, and counts them by tally. */
export class UseTimer {
  private readonly byTally: (Uses | undefined)[] = [];
  private readonly sample: KeySample;
  private readonly usedAtMs: Float64Array;
  private readonly lastUse: Uint8Array;
  private readonly lastBin: Uint8Array;
  private readonly useCounts: Uint8Array;
  private readonly openMisses: Uint16Array;

  /** @param tallyOf Asked for the sampled keys that come without a tally. */
  constructor(
    private readonly tallyOf: (name: KeyName) => number,
    maxKeys = MAX_TIMED_KEYS,
  ) {
    this.usedAtMs = new Float64Array(maxKeys);
    this.lastUse = new Uint8Array(maxKeys);
    this.lastBin = new Uint8Array(maxKeys);
    this.useCounts = new Uint8Array(maxKeys);
    this.openMisses = new Uint16Array(maxKeys);
    this.sample = new KeySample(maxKeys, (dropped) => {
      for (const key of dropped) this.lastUse[key] = UNUSED;
    });
  }

  get sampleRate(): number {
    return this.sample.rate;
  }

  /** `isThere` is undefined where that is not known. */
  read(name: KeyName, tally: number | undefined, isThere: boolean | undefined, nowMs: number): void {
    const key = this.sample.find(name.db, name.data, name.start, name.end);
    if (key === NOT_SAMPLED) return;
    const uses = this.usesOf(tally ?? this.tallyOf(name));
    const weight = 1 / this.sample.rate;
    uses.counts.reads += weight;
    if (isThere !== false) {
      uses.add(this.use(key, uses, isThere ? HIT : UNSURE, nowMs), weight, "reads");
      return;
    }
    // A miss becomes a use only once it is filled. No TTL or policy would help a key that is never written.
    uses.counts.misses += weight;
    if (this.lastUse[key] === MISSED)
      this.openMisses[key] = Math.min(0xffff, (this.openMisses[key] ?? 0) + 1);
    else {
      this.use(key, uses, MISSED, nowMs);
      this.openMisses[key] = 1;
    }
  }

  write(
    name: KeyName,
    tally: number | undefined,
    { kind, ttlMs }: Pick<Effect, "kind" | "ttlMs">,
    nowMs: number,
  ): void {
    const key = this.sample.find(name.db, name.data, name.start, name.end);
    if (key === NOT_SAMPLED) return;
    const uses = this.usesOf(tally ?? this.tallyOf(name));
    const { counts } = uses;
    const weight = 1 / this.sample.rate;
    if (kind === "delete" || kind === "rename") {
      uses.add(this.use(key, uses, DELETED, nowMs), weight, "deletes");
      return;
    }
    const last = this.lastUse[key];
    if (kind === "expire" && (last === MISSED || last === DELETED)) return;
    if (ttlMs === NO_TTL) counts.persistentWrites += weight;
    else if (ttlMs > 0) {
      counts.ttlWrites += weight;
      counts.logTtlMs += weight * Math.log(ttlMs);
    }
    const sinceMs = nowMs - (this.usedAtMs[key] ?? 0);
    if (last === MISSED || (last === UNSURE && kind !== "expire" && sinceMs < SAME_REQUEST_MS)) {
      // The fill shows that a read of unknown outcome was a miss.
      if (last === UNSURE) counts.misses += weight;
      else uses.add(this.lastBin[key] ?? 0, weight, "reads");
      counts.fills += weight;
      counts.filledMisses += weight * (last === UNSURE ? 1 : (this.openMisses[key] ?? 1));
      this.lastUse[key] = FILLED;
      this.usedAtMs[key] = nowMs;
      return;
    }
    const isRead = last === HIT || last === UNSURE;
    const isWritten = last === WRITTEN || last === RENEWED || last === FILLED;
    if (!(isRead && sinceMs < SAME_REQUEST_MS) && !(isWritten && sinceMs < SAME_WRITE_MS))
      uses.add(this.use(key, uses, WRITTEN, nowMs), weight);
    if (ttlMs === KEEP_TTL || this.lastUse[key] === RENEWED || this.lastUse[key] === FILLED) return;
    if (this.lastUse[key] === WRITTEN) uses.kindsAt(this.lastBin[key] ?? 0).renewals += weight;
    else counts.renewedHits += weight;
    this.lastUse[key] = RENEWED;
    this.usedAtMs[key] = nowMs;
  }

  /** Takes the idle time of one of a random sample of the stored keys. */
  idle(tally: number, idleMs: number): void {
    const { byIdle } = this.usesOf(tally);
    byIdle[gapBin(idleMs)] = (byIdle[gapBin(idleMs)] ?? 0) + 1;
  }

  sum(tallies: number[]): Uses {
    return Uses.sum(tallies.flatMap((tally) => this.byTally[tally] ?? []));
  }

  private usesOf(tally: number): Uses {
    this.byTally[tally] ??= new Uses();
    return this.byTally[tally];
  }

  /** Gives the bin of the gap since the key's last use. */
  private use(key: number, uses: Uses, use: number, nowMs: number): number {
    const bin = this.lastUse[key] === UNUSED ? FIRST_USE : gapBin(nowMs - (this.usedAtMs[key] ?? 0));
    const weight = 1 / this.sample.rate;
    const count = bin === FIRST_USE ? 1 : (this.useCounts[key] ?? 0) + 1;
    if (count <= MAX_COUNTED_USES) {
      this.useCounts[key] = count;
      uses.reaching[count] = (uses.reaching[count] ?? 0) + weight;
    }
    if (this.lastUse[key] === FILLED) uses.counts.usedFills += weight;
    this.lastUse[key] = use;
    this.lastBin[key] = bin;
    this.usedAtMs[key] = nowMs;
    if (nowMs < uses.fromMs) uses.fromMs = nowMs;
    if (nowMs > uses.toMs) uses.toMs = nowMs;
    return bin;
  }
}
