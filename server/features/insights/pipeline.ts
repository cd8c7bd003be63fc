import { KeyPrefix } from "@/lib/key-prefix";
import type { KeyEvent } from "@/server/engines/key-events/key-events";
import type { MonitorCommand } from "@/server/redis/resp/monitor-command";
import { Access, type KeyName, type Sender, Senders } from "./commands/access";
import { Effect, NO_TTL } from "./commands/effects";
import { findOption, isSilent, lookUpRule } from "./commands/look-ups";
import { FamilyCounter, type StoredKey } from "./facts/family-counter";
import type { Tally } from "./facts/tally";
import { isOverdue } from "./key-states/key-state";
import { KeyTracker } from "./key-states/key-tracker";
import { KeyId, Listing } from "./key-states/listing";
import { SizingFeed } from "./sizing/sizing-feed";
import { WhatIfFeed } from "./what-if/what-if-feed";

/*
 * Insights is a pipeline, with a folder for each stage. docs/internals/insights-method.md describes them.
 *
 *     commands → key-states → facts → roles → rules → report
 *
 * This class drives the first three, for every command. The rest are pure, and run for each report.
 */

/**
 * How a command counts. One that is only "followed" changes what is believed of its keys: Hotset's own,
 * and those before the start. Key events tell nothing of a read on a "replica".
 */
export type Standing = "counted" | "replica" | "followed";

/** Turns commands, and in exact mode key events, into counts by key family. It knows no server. */
export class Pipeline {
  readonly listing: Listing;
  readonly keys: KeyTracker;
  readonly counter = new FamilyCounter();
  readonly sizing: SizingFeed;
  readonly whatIf = new WhatIfFeed(this.counter.families);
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
  private readonly senders = new Senders();
  private readonly access = new Access();
  private readonly effect = new Effect();
  private readonly id = new KeyId();

  constructor(
    readonly isExact: boolean,
    limits: { listedKeys?: number; followedKeys?: number } = {},
  ) {
    this.listing = new Listing(limits.listedKeys);
    this.sizing = new SizingFeed(this.listing);
    this.keys = new KeyTracker(isExact, this.listing, this.counter, this.counter.misses, limits.followedKeys);
  }

  onStored(name: KeyName, key: StoredKey, nowMs: number): Tally {
    this.listing.measure(this.id.load(name), key.bytes, key.ttlMs < 0 ? NO_TTL : nowMs + key.ttlMs);
    return this.counter.onStored(name, key);
  }

  onCommand(command: MonitorCommand, nowMs: number, standing: Standing): void {
    const sender = standing === "followed" ? undefined : this.senders.of(command.client);
    const access = this.accessOf(command, nowMs, sender);
    if (sender) {
      this.commands++;
      sender.commands++;
    }
    if (command.keyCount === 0) this.onKeyless(access);
    // A script's own commands follow it.
    if (command.access === "other") return;
    const lookUpsOf = lookUpRule(command);
    for (let nth = 0; nth < command.keyCount; nth++) {
      const lookUps = lookUpsOf(command, nth);
      access.moveTo(command.key(nth));
      for (let left = lookUps; sender && left > 0; left--)
        this.read(access, sender, standing === "replica" || isSilent(command));
      if (command.access === "write") this.write(access, this.effect.load(command, nth), lookUps > 0);
    }
  }

  onOutside({ origin }: MonitorCommand): void {
    if (origin === "app") this.outsideCommands++;
  }

  /** In exact mode, Hotset's look-ups of absent keys cause keymiss events that must not count. */
  discount(command: MonitorCommand, nowMs: number): void {
    const access = this.accessOf(command, nowMs, undefined);
    const lookUpsOf = lookUpRule(command);
    for (let nth = 0; nth < command.keyCount && !isSilent(command); nth++) {
      const lookUps = lookUpsOf(command, nth);
      if (lookUps > 0) this.keys.discount(access.moveTo(command.key(nth)), lookUps);
    }
  }

  onKeyEvent(event: KeyEvent, nowMs: number): void {
    this.keys.onKeyEvent(event, nowMs, nowMs - this.startMs);
  }

  private accessOf(command: MonitorCommand, nowMs: number, sender: Sender | undefined): Access {
    const { access } = this;
    access.command = command;
    access.sender = sender;
    access.nowMs = nowMs;
    access.elapsedMs = nowMs - this.aheadMs - this.startMs;
    return access;
  }

  private onKeyless(access: Access): void {
    const { command, sender } = access;
    const { name, db } = command;
    const { massDeletes, keysPatterns } = this.counter;
    if (name === "FLUSHDB" || name === "FLUSHALL") {
      const flushed = name === "FLUSHDB" ? db : undefined;
      this.keys.keyspace.flush(flushed);
      this.sizing.flush(flushed);
      massDeletes.onFlush(access);
    } else if (name === "KEYS" && sender) {
      keysPatterns.add(command.data, command.start(1), command.end(1), 1, db);
      massDeletes.onSearch(access, 1);
    } else if (name === "SCAN" && sender) {
      const matchAt = findOption(command, "MATCH", 2);
      massDeletes.onSearch(access, matchAt && matchAt + 1);
    }
  }

  private read(access: Access, sender: Sender, hasNoEvent: boolean): void {
    const key = this.keys.look(access);
    sender.reads++;
    this.whatIf.read(access, key, access.nowMs);
    this.sizing.read(access, key, !key || (key.mayExist && !isOverdue(key)), access.nowMs);
    this.keys.read(access, key, sender, hasNoEvent);
  }

  private write(access: Access, effect: Effect, isRead: boolean): void {
    if (effect.kind === "none") return;
    const key = this.keys.look(access);
    if (access.sender) this.whatIf.write(access, key, effect, access.nowMs);
    if (access.sender) this.sizing.write(access, key, effect, access.command, access.nowMs);
    this.keys.write(access, key, effect, isRead);
  }
}
