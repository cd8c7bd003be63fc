import { KeyPrefix } from "@/lib/key-prefix";
import type { Cause } from "@/lib/schemas/traffic";
import { TopCounter } from "@/lib/top-counter";
import type { KeyEvent } from "@/server/engines/key-events/key-events";
import type { MonitorCommand } from "@/server/redis/resp/monitor-command";
import { Effect, KEEP_TTL } from "./commands/effects";
import { isSilent, lookUpRule } from "./commands/look-ups";
import { Families } from "./facts/families";
import { countExpiredUnread, countFill } from "./facts/fills";
import { Misses } from "./facts/misses";
import { AGES, bump } from "./facts/tally";
import { Values } from "./facts/values";
import { ExactMisses, STREAM_SKEW_MS } from "./key-states/exact-misses";
import { isAbsent, isOverdue, type KeyState, LONG_AGO_MS } from "./key-states/key-state";
import { Keyspace } from "./key-states/keyspace";
import { type KeyName, Listing } from "./key-states/listing";
import { READ_ABSENT, READ_OVERDUE, READ_UNSURE, type Reader, RecentReads } from "./key-states/recent-reads";
import { UnsureReads } from "./key-states/unsure-reads";
import { SizingFeed } from "./sizing/sizing-feed";

const REMOVALS: Partial<Record<KeyEvent["event"], Cause>> = {
  expired: "expired",
  evicted: "evicted",
  del: "deleted",
};

/**
 * How a command counts. One that is only "followed" changes what is believed of its keys: Hotset's own,
 * and those before the start. Key events tell nothing of a read on a "replica".
 */
export type Standing = "counted" | "replica" | "followed";

/** Turns commands, and in exact mode key events, into counts by key family. It knows no server. */
export class Pipeline {
  readonly families = new Families();
  readonly listing: Listing;
  readonly keyspace: Keyspace;
  readonly misses = new Misses();
  readonly values = new Values();
  readonly sizing: SizingFeed;
  readonly unsureReads: UnsureReads;
  /** By database. */
  readonly hotKeys = new TopCounter(256);
  readonly keysPatterns = new TopCounter(64);
  commands = 0;
  /** Its listener has hidden it already, except in the patterns of KEYS. */
  prefix = KeyPrefix.NONE;
  /** Applications' commands on other keys. With any, the server's counters are not this traffic's alone. */
  outsideCommands = 0;
  /** Some keymiss events never came, so a read without one is not surely a hit. */
  hasLostEvents = false;

  /** When the counting began, on Hotset's clock. */
  startMs = 0;
  /** How far the time given with the present command runs ahead of that clock. */
  aheadMs = 0;
  private readonly exact: ExactMisses;
  private readonly recent = new RecentReads();
  private readonly stepAt = (nowMs: number) => this.families.stepAt(this.elapsedMs(nowMs));
  private readonly effect = new Effect();
  private readonly name: KeyName = { db: 0, data: Buffer.alloc(0), start: 0, end: 0 };

  constructor(
    readonly isExact: boolean,
    limits: { listedKeys?: number; followedKeys?: number } = {},
  ) {
    this.listing = new Listing(limits.listedKeys);
    this.sizing = new SizingFeed(this.listing);
    this.keyspace = new Keyspace(this.listing, this.families, limits.followedKeys);
    this.unsureReads = new UnsureReads(this.keyspace, this.misses, this.families);
    this.exact = new ExactMisses(this.listing, this.families, this.misses);
  }

  onCommand(command: MonitorCommand, nowMs: number, standing: Standing): void {
    const reader = standing === "followed" ? undefined : this.recent.readerOf(command.client);
    if (reader) {
      this.commands++;
      reader.commands++;
    }
    const { name, db, data, keyCount } = command;
    if (name === "FLUSHDB" || name === "FLUSHALL") {
      const flushed = name === "FLUSHDB" ? db : undefined;
      this.keyspace.flush(flushed);
      this.sizing.flush(flushed);
    } else if (name === "KEYS" && reader)
      this.keysPatterns.add(data, command.start(1), command.end(1), 1, db);
    // A script's own commands follow it.
    if (keyCount === 0 || command.access === "other") return;
    const lookUpsOf = lookUpRule(command);
    for (let nth = 0; nth < keyCount; nth++) {
      const at = command.key(nth);
      for (let left = reader ? lookUpsOf(command, nth) : 0; reader && left > 0; left--)
        this.read(command, at, reader, nowMs, standing === "replica" || isSilent(command));
      if (command.access === "write") this.write(command, nth, reader, nowMs);
    }
  }

  onOutside({ origin }: MonitorCommand): void {
    if (origin === "app") this.outsideCommands++;
  }

  /** In exact mode, Hotset's look-ups of absent keys cause keymiss events that must not count. */
  discount(command: MonitorCommand, nowMs: number): void {
    const lookUpsOf = lookUpRule(command);
    for (let nth = 0; nth < command.keyCount && !isSilent(command); nth++) {
      const lookUps = lookUpsOf(command, nth);
      const name = this.nameAt(command, command.key(nth));
      if (lookUps === 0 || this.keyspace.isOnlyListed(name, nowMs)) continue;
      const key = this.keyspace.follow(name);
      if (key && (isAbsent(this.keyspace.presenceOf(key, nowMs)) || isOverdue(key)))
        this.exact.discount(key, name, lookUps, this.elapsedMs(nowMs));
    }
  }

  onKeyEvent(event: KeyEvent, nowMs: number): void {
    const removal = REMOVALS[event.event];
    const key = this.keyspace.follow(event);
    const heardAtMs = nowMs - this.startMs;
    if (!key) {
      if (!removal)
        this.misses.add(this.families.tallyOf(event), "unknown", this.families.stepAt(heardAtMs), 1);
    } else if (!removal) this.exact.onEvent(key, event, heardAtMs);
    else {
      key.removal = removal;
      if (removal !== "deleted" && nowMs - key.writtenAtMs > STREAM_SKEW_MS) this.keyspace.mark(key, removal);
    }
  }

  private nameAt(command: MonitorCommand, at: number): KeyName {
    const { name } = this;
    name.db = command.db;
    name.data = command.data;
    name.start = command.start(at);
    name.end = command.end(at);
    return name;
  }

  private elapsedMs(nowMs: number): number {
    return nowMs - this.aheadMs - this.startMs;
  }

  private read(
    command: MonitorCommand,
    at: number,
    reader: Reader,
    nowMs: number,
    hasNoEvent: boolean,
  ): void {
    const name = this.nameAt(command, at);
    const { db, data, start, end } = name;
    const key = this.keyspace.follow(name);
    const tally = key?.tally ?? this.families.tallyOf(name);
    const { counts } = tally;
    const presence = key ? this.keyspace.presenceOf(key, nowMs) : "unsure";
    const elapsedMs = this.elapsedMs(nowMs);
    const step = this.families.stepAt(elapsedMs);
    counts.reads++;
    bump(tally.readsByStep, step);
    if (this.isExact ? hasNoEvent : presence === "unsure") {
      counts.unknown++;
      bump(tally.unknownByStep, step);
    }
    this.sizing.read(name, key, !isAbsent(presence) && !(key && isOverdue(key)), nowMs);
    if (!key) return;
    // A key's first read cannot make it hot, and most keys have no other.
    if (key.readAtMs === LONG_AGO_MS) counts.readKeys++;
    else this.hotKeys.add(data, start, end, 1, db);

    let belief = isOverdue(key) ? READ_OVERDUE : READ_UNSURE;
    if (presence === "there") {
      const idleMs = nowMs - Math.max(key.readAtMs, key.writtenAtMs);
      belief = Math.min(AGES - 1, 32 - Math.clz32(Math.max(0, idleMs)));
      bump(tally.readsByAge, belief);
      if (!this.isExact) key.newHits++;
    } else if (presence !== "unsure") {
      belief = READ_ABSENT;
      counts.sureMisses++;
      if (presence === "expired" && !key.isReadSinceWrite) countExpiredUnread(key, nowMs);
      if (!this.isExact) this.misses.addKey(key, name, presence, step, 1);
    } else this.unsureReads.onUnsureRead(key, name, elapsedMs);
    if (this.isExact && !hasNoEvent) {
      this.exact.onRead(key, name, elapsedMs);
      // If it has expired, this read makes Redis send the event that says so.
      if (belief === READ_OVERDUE) this.keyspace.mark(key, "there");
    }
    if (this.recent.add(key, reader, nowMs, belief)) counts.repeats++;
    key.readAtMs = nowMs | 0;
    key.isReadSinceWrite = true;
  }

  private write(command: MonitorCommand, nth: number, writer: Reader | undefined, nowMs: number): void {
    const effect = this.effect.load(command, nth);
    const { kind, ttlMs } = effect;
    if (kind === "none") return;
    const at = command.key(nth);
    const name = this.nameAt(command, at);
    const key = this.keyspace.follow(name);
    if (writer) {
      const tally = key?.tally ?? this.families.tallyOf(name);
      if (ttlMs !== KEEP_TTL && kind !== "delete") tally.addTtl(ttlMs);
      if (kind !== "expire" && kind !== "delete") this.values.onWrite(tally, effect, command, at);
    }
    if (writer) this.sizing.write(name, key, effect, command, nowMs);
    if (!key) return;
    this.keyspace.presenceOf(key, nowMs);
    if (kind === "rename") this.rename(key, command, nowMs);
    const isCreating = kind === "set" || kind === "fill" || kind === "add";
    if (writer && isCreating) {
      // GETSET and the like write whatever they found, so their write is no sign of a miss.
      if (lookUpRule(command)(command, nth) > 0) this.recent.take(key, writer, nowMs);
      else countFill(key, effect, writer, nowMs, this.recent, this.stepAt);
    }
    if (!this.keyspace.apply(key, effect, nowMs) || !(isCreating || kind === "store")) return;
    if (writer && key.writtenAtMs === LONG_AGO_MS) key.tally.counts.writtenKeys++;
    key.writtenAtMs = nowMs | 0;
    key.isReadSinceWrite = false;
    this.misses.written(key);
  }

  private rename(from: KeyState, command: MonitorCommand, nowMs: number): void {
    const to = this.keyspace.follow(this.nameAt(command, 2));
    if (!to || isAbsent(from.presence)) return;
    this.keyspace.presenceOf(to, nowMs);
    if (from.presence === "there") this.keyspace.mark(to, "there");
    else this.keyspace.markUnsure(to, "deleted");
    to.expiresAtMs = from.expiresAtMs;
    to.isTtlSure = from.isTtlSure && from.presence === "there";
    to.writtenAtMs = nowMs | 0;
    to.tally.counts.writes++;
    from.removal = "deleted";
    this.misses.written(to);
  }
}
