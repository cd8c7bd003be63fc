import type { Cause } from "@/lib/schemas/traffic";
import type { KeyName } from "@/server/features/insights/commands/access";
import { type Effect, KEEP_TTL, NO_TTL } from "@/server/features/insights/commands/effects";
import { LONG_AGO_MS, NEVER_MS } from "./entry";
import { isAbsent, KeyState, type Presence, setTtl } from "./key-state";
import { KeyId, type Listing } from "./listing";
import type { Observer } from "./observations";
import { NO_LINK } from "./time-chains";
import type { Verdicts } from "./verdicts";

/** Takes about 75 MB when full. */
const MAX_FOLLOWED_KEYS = 300_000;
/** The table grows with the keys, so that it stays in the processor's cache for as long as it can. */
const FIRST_BUCKETS = 1 << 13;

const bitOf = (hash: number) => 1 << (hash & 7);

/**
 * Follows which keys exist, from a listing of their names and the writes, deletes and TTLs since. Only this
 * class changes a key's presence. docs/internals/insights-method.md has the table of its states.
 */
export class Keyspace {
  isFull = false;
  private size = 0;
  private readonly id = new KeyId();
  private buckets = new Array<KeyState | undefined>(FIRST_BUCKETS).fill(undefined);
  /** A bit for each key in a bucket. It fits the processor's cache, and spares most searches for an absent key. */
  private bucketBits = new Uint8Array(FIRST_BUCKETS);
  private readonly flushesByDb = new Map<number, number>();
  private flushesOfAll = 0;
  /** The sweep that had begun last when commands were last missed. */
  private sweepAtGap: number | undefined;

  constructor(
    private readonly listing: Listing,
    private readonly families: Pick<Observer, "tallyOf">,
    private readonly verdicts: Verdicts,
    readonly capacity = MAX_FOLLOWED_KEYS,
  ) {}

  private find(name: KeyName): KeyState | undefined {
    const { low, high } = this.id.load(name);
    const bucket = low & (this.buckets.length - 1);
    if (((this.bucketBits[bucket] ?? 0) & bitOf(high)) === 0) return undefined;
    let key = this.buckets[bucket];
    while (key && (key.high !== high || key.low !== low)) key = key.next;
    return key;
  }

  /** Undefined once there is no room for more keys. */
  follow(name: KeyName): KeyState | undefined {
    const known = this.find(name);
    if (known) return known;
    this.isFull = this.size >= this.capacity;
    if (this.isFull) return undefined;
    this.size++;
    const { low, high } = this.id;
    const key = new KeyState(low, high, name.db, this.families.tallyOf(name));
    key.wasListed = this.listing.lastSweep(key) > 0;
    if (key.wasListed) key.presence = "there";
    key.expiresAtMs = Math.min(NEVER_MS, this.listing.measured(key)?.expiresAtMs ?? NEVER_MS) | 0;
    if (this.sweepAtGap !== undefined) this.doubtAfterGap(key, this.sweepAtGap);
    if (this.size > this.buckets.length) this.grow();
    this.link(key);
    return key;
  }

  /** There, as far as is known, and named by no command or event so far. */
  isOnlyListed(name: KeyName, nowMs: number): boolean {
    if (this.find(name) || this.listing.lastSweep(this.id) === 0) return false;
    return (this.listing.measured(this.id)?.expiresAtMs ?? NO_TTL) > nowMs;
  }

  /** Of every database, where none is given. */
  flush(db?: number): void {
    if (db === undefined) this.flushesOfAll++;
    else this.flushesByDb.set(db, (this.flushesByDb.get(db) ?? 0) + 1);
  }

  flushesOf(db: number): number {
    return this.flushesOfAll + (this.flushesByDb.size > 0 ? (this.flushesByDb.get(db) ?? 0) : 0);
  }

  /** Commands were missed, and any key may have been written or deleted by them. */
  onGap(): void {
    const { sweep } = this.listing;
    this.sweepAtGap = sweep;
    this.visitAll((key) => this.doubtAfterGap(key, sweep));
  }

  /** Applies the latest sweep to the keys that have had hits, though no command has named them since. */
  review(nowMs: number): void {
    if (this.listing.confirmed <= 1) return;
    this.visitAll((key) => key.newHits + key.olderHits > 0 && this.presenceOf(key, nowMs));
  }

  /** Brings a key's presence up to date, and gives it. */
  presenceOf(key: KeyState, nowMs: number): Presence {
    const flushes = this.flushesOf(key.db);
    if (key.flushes !== flushes) this.applyFlush(key, flushes);
    const isOverdue = key.expiresAtMs < nowMs;
    if (isOverdue && key.isTtlSure) this.mark(key, "expired");
    if (key.sweep < this.listing.heard && !this.listing.isUnlisted(key.db)) this.applySweeps(key, isOverdue);
    if (isOverdue && !isAbsent(key.presence)) {
      key.expiresAtMs = NEVER_MS;
      this.markUnsure(key, "expired");
    }
    return key.presence;
  }

  mark(key: KeyState, presence: "there" | Cause): void {
    this.believe(key, presence);
    key.check = undefined;
    key.sweep = this.listing.sweep;
  }

  markUnsure(key: KeyState, doubt: Cause): void {
    this.mark(key, "there");
    key.presence = "unsure";
    key.doubt = doubt;
    key.waiting = NO_LINK;
  }

  /** Says whether the write took place, as far as is known. Its key's presence must be up to date. */
  apply(key: KeyState, { kind, condition, ttlMs }: Effect, nowMs: number): boolean {
    const { presence } = key;
    const expiresAtMs = ttlMs === NO_TTL ? NEVER_MS : Math.min(NEVER_MS, Math.floor(nowMs + ttlMs) + 1) | 0;
    if (kind === "set" || kind === "fill" || kind === "add") {
      if (condition === "NX" ? presence === "there" : condition === "XX" && isAbsent(presence)) return false;
      if (ttlMs !== KEEP_TTL) setTtl(key, expiresAtMs, !condition || presence !== "unsure");
      // If it had gone, so had its TTL.
      else if (presence === "unsure") key.isTtlSure = false;
      if (condition === "XX" && presence === "unsure") return false;
      this.mark(key, "there");
      return true;
    }
    if (kind === "store") {
      this.markUnsure(key, "deleted");
      key.isTtlSure = false;
    } else if (isAbsent(presence)) return false;
    else if (kind === "delete" || kind === "rename") this.mark(key, "deleted");
    else if (kind === "shrink") this.markUnsure(key, "deleted");
    else if (kind === "expire") {
      const hasTtl = key.expiresAtMs !== NEVER_MS;
      const isLater = expiresAtMs > key.expiresAtMs;
      const holds = !condition || { NX: !hasTtl, XX: hasTtl, GT: isLater, LT: !isLater }[condition];
      if (!holds && key.isTtlSure) return false;
      setTtl(key, expiresAtMs, !condition || key.isTtlSure);
    }
    return true;
  }

  /** Gives the new name of a key what is believed of the old one. */
  move(from: KeyState, to: KeyState): void {
    if (from.presence === "there") this.mark(to, "there");
    else this.markUnsure(to, "deleted");
    to.expiresAtMs = from.expiresAtMs;
    to.isTtlSure = from.isTtlSure && from.presence === "there";
    from.removal = "deleted";
  }

  private link(key: KeyState): void {
    const bucket = key.low & (this.buckets.length - 1);
    key.next = this.buckets[bucket];
    this.buckets[bucket] = key;
    this.bucketBits[bucket] = (this.bucketBits[bucket] ?? 0) | bitOf(key.high);
  }

  private grow(): void {
    const keys: KeyState[] = [];
    this.visitAll((key) => keys.push(key));
    this.buckets = new Array<KeyState | undefined>(4 * this.buckets.length).fill(undefined);
    this.bucketBits = new Uint8Array(this.buckets.length);
    for (const key of keys) this.link(key);
  }

  private believe(key: KeyState, presence: Presence): void {
    key.presence = presence;
    key.newHits = 0;
    key.olderHits = 0;
    if (isAbsent(presence)) setTtl(key, NEVER_MS, true);
  }

  private applyFlush(key: KeyState, flushes: number): void {
    key.flushes = flushes;
    if (key.presence === "there") key.removal = "deleted";
    if (!isAbsent(key.presence)) this.mark(key, key.presence === "there" ? "deleted" : "neverWritten");
  }

  private applySweeps(key: KeyState, isOverdue: boolean): void {
    const { listing } = this;
    const seenIn = listing.lastSweep(key);
    if (seenIn > key.sweep) {
      key.presence = "there";
      key.wasListed ||= key.writtenAtMs === LONG_AGO_MS;
      // The sweep may have passed the key before some of these reads.
      key.olderHits = key.newHits;
      key.newHits = 0;
    }
    const isGone = listing.confirmed > Math.max(seenIn, key.sweep) && !isAbsent(key.presence);
    key.sweep = listing.heard;
    if (!isGone) return;
    if (isOverdue || key.presence === "unsure") this.believe(key, isOverdue ? "expired" : key.doubt);
    else {
      this.verdicts.onGoneHits(key.tally, key.newHits + key.olderHits);
      // Only a key whose TTL is known can be said to have gone before its time.
      const isTtlKnown = key.writtenAtMs !== LONG_AGO_MS || listing.measured(key) !== undefined;
      this.believe(key, isTtlKnown ? "evicted" : "unknown");
    }
  }

  private doubtAfterGap(key: KeyState, sweep: number): void {
    const flushes = this.flushesOf(key.db);
    if (key.flushes !== flushes) this.applyFlush(key, flushes);
    const { presence } = key;
    const lastSweep = Math.max(key.sweep, sweep);
    this.markUnsure(key, presence === "there" ? "unknown" : presence === "unsure" ? key.doubt : presence);
    key.isTtlSure = false;
    key.sweep = lastSweep;
    // Events for reads that fell into the gap must not be matched with other reads.
    key.lookUps = 0;
    key.missEvents = 0;
    key.dropMisses();
  }

  private visitAll(visit: (key: KeyState) => unknown): void {
    for (const first of this.buckets) for (let key = first; key; key = key.next) visit(key);
  }
}
