import type { Cause } from "@/lib/schemas/traffic";
import type { KeyEvent } from "@/server/engines/key-events/key-events";
import type { Access, Sender } from "@/server/features/insights/commands/access";
import type { Effect } from "@/server/features/insights/commands/effects";
import { classifyRead, classifyWrite, USE } from "@/server/features/insights/commands/uses";
import { fingerprint, kindOfValue } from "@/server/features/insights/commands/value-kinds";
import type { MonitorCommand } from "@/server/redis/resp/monitor-command";
import { ageOf } from "./ages";
import { LONG_AGO_MS, MAX_FILL_MS } from "./entry";
import { ExactMisses, STREAM_SKEW_MS } from "./exact-misses";
import { Fields, MAX_FOLLOWED_FIELDS } from "./fields";
import { isAbsent, isOverdue, type KeyState } from "./key-state";
import { Keyspace } from "./keyspace";
import type { Listing } from "./listing";
import { type Answer, type Observer, Read, Write } from "./observations";
import { READ_ABSENT, READ_OVERDUE, READ_UNSURE, RecentReads } from "./recent-reads";
import { UnsureReads } from "./unsure-reads";
import type { Verdicts } from "./verdicts";

const REMOVALS: Partial<Record<KeyEvent["event"], Cause>> = {
  expired: "expired",
  evicted: "evicted",
  del: "deleted",
};

/** Takes each read and write to its key's state, and tells the observer what it meant. */
export class KeyTracker {
  readonly keyspace: Keyspace;
  readonly unsureReads: UnsureReads;
  private readonly exact: ExactMisses;
  private readonly recent = new RecentReads();
  private readonly fields = new Fields();
  private readonly lastRead = new Read();
  private readonly lastWrite = new Write();

  constructor(
    private readonly isExact: boolean,
    listing: Listing,
    private readonly observer: Observer,
    private readonly verdicts: Verdicts,
    followedKeys?: number,
  ) {
    this.keyspace = new Keyspace(listing, observer, verdicts, followedKeys);
    this.unsureReads = new UnsureReads(this.keyspace, verdicts);
    this.exact = new ExactMisses(listing, verdicts);
  }

  /** The key's state, brought up to date. Undefined once there is no room for more keys. */
  look(access: Access): KeyState | undefined {
    const key = this.keyspace.follow(access);
    if (key) this.keyspace.presenceOf(key, access.nowMs);
    return key;
  }

  /** @param hasNoEvent In exact mode, no keymiss event would tell of a miss. */
  read(access: Access, key: KeyState | undefined, sender: Sender, hasNoEvent: boolean): void {
    const { lastRead: read, isExact } = this;
    const { nowMs, elapsedMs } = access;
    const presence = key?.presence ?? "unsure";
    read.key = key;
    read.use = classifyRead(access.command.name);
    read.presence = presence;
    read.isUnknown = isExact ? hasNoEvent : presence === "unsure";
    if (!key) {
      this.observer.onRead(access, read);
      return;
    }

    const isThere = presence === "there";
    read.age = isThere ? ageOf(nowMs - Math.max(key.readAtMs, key.writtenAtMs)) : 0;
    const belief = isThere
      ? read.age
      : isAbsent(presence)
        ? READ_ABSENT
        : isOverdue(key)
          ? READ_OVERDUE
          : READ_UNSURE;
    read.isRepeat = this.recent.add(key, sender, nowMs, belief);
    read.isEcho = isThere && sender.claimedAt === sender.commands - 1 && sender.claimedKey === key.high;
    this.observer.onRead(access, read);

    if (isThere && !read.isEcho) key.onHit();
    else if (belief === READ_ABSENT || belief === READ_OVERDUE) key.onMiss(nowMs);
    if (read.use === USE.field) this.readFields(access, key);
    if (presence === "unsure") this.unsureReads.onUnsureRead(key, access, elapsedMs);
    else if (!isExact && isThere) key.newHits++;
    else if (!isExact && !isThere) key.addMisses(this.verdicts, access, presence, elapsedMs, 1);
    if (isExact && !hasNoEvent) {
      this.exact.onRead(key, access, elapsedMs);
      // If it has expired, this read makes Redis send the event that says so.
      if (belief === READ_OVERDUE) this.keyspace.mark(key, "there");
    }
    key.readAtMs = nowMs | 0;
  }

  /** @param isRead The command also looks the key up, as GETSET does, so its write is no sign of a miss. */
  write(access: Access, key: KeyState | undefined, effect: Effect, isRead: boolean): void {
    const { lastWrite: write } = this;
    const { command, sender, nowMs } = access;
    const { kind } = effect;
    const isCreating = kind === "set" || kind === "fill" || kind === "add";
    const value = key && isCreating ? fingerprint(command, effect.valueAt, effect.valueEnd) : 0;
    if (sender) {
      write.key = key;
      write.use = classifyWrite(command.name, effect.condition === "NX");
      write.wasThere = key?.presence === "there";
      write.isFirst = isCreating && key?.writtenAtMs === LONG_AGO_MS && effect.condition !== "XX";
      write.answer = "nothing";
      write.wasOverdue = false;
      write.waiting = 0;
      write.refill = undefined;
      if (key && isCreating && isRead) this.recent.take(key, sender, nowMs);
      else if (key && isCreating) this.explain(access, key, effect, sender, value);
      this.observer.onWrite(access, sender, effect, write);
      if (key && effect.condition === "NX" && write.answer !== "nothing") {
        sender.claimedAt = sender.commands;
        sender.claimedKey = key.high;
      }
    }
    if (!key) return;
    if (kind === "rename") this.rename(key, access);
    if (!this.keyspace.apply(key, effect, nowMs) || !(isCreating || kind === "store")) return;
    key.onWritten(this.verdicts, nowMs);
    key.value = value;
  }

  /** In exact mode, Hotset's look-ups of absent keys cause keymiss events that must not count. */
  discount(access: Access, lookUps: number): void {
    if (this.keyspace.isOnlyListed(access, access.nowMs)) return;
    const key = this.look(access);
    if (key && (isAbsent(key.presence) || isOverdue(key)))
      this.exact.discount(key, access, lookUps, access.elapsedMs);
  }

  onKeyEvent(event: KeyEvent, nowMs: number, elapsedMs: number): void {
    const removal = REMOVALS[event.event];
    const key = this.keyspace.follow(event);
    if (!key) {
      if (!removal) this.verdicts.onMisses(this.observer.tallyOf(event), undefined, "unknown", elapsedMs, 1);
    } else if (!removal) this.exact.onEvent(key, event, elapsedMs);
    else {
      key.removal = removal;
      if (removal !== "deleted" && nowMs - key.writtenAtMs > STREAM_SKEW_MS) this.keyspace.mark(key, removal);
    }
  }

  /** Finds the read that a write answers. */
  private explain(access: Access, key: KeyState, effect: Effect, sender: Sender, value: number): void {
    const { lastWrite: write, recent } = this;
    const { command, nowMs } = access;
    const found = recent.take(key, sender, nowMs);
    write.isOwnRead = found === "own";
    write.sinceReadMs = Math.max(0, nowMs - recent.readAtMs);
    write.age = recent.belief;
    write.answer = found ? answerTo(recent.belief, key, effect) : "nothing";
    write.wasOverdue = write.answer === "fill" && recent.belief === READ_OVERDUE && !key.wasAnswered;
    const hasFilledField = effect.kind === "fill" && this.writeFields(access, key, effect);

    // A hash or a set can take several commands to fill, so only the same value again is a copy of one.
    if (key.takeMiss(nowMs, effect.kind === "set" || value === key.value)) {
      if (key.fills > 1) write.answer = "copy";
      else {
        write.waiting = key.openMisses;
        write.rebuildMs = Math.min(MAX_FILL_MS, nowMs - key.missedAtMs);
      }
    } else if (write.wasThere && effect.kind !== "add" && !hasFilledField && effect.condition !== "NX") {
      const isSame = value === key.value;
      const isEmpty = (isSame || key.value === 0 || effect.kind === "fill") && isEmptyValue(command, effect);
      if (key.takeHit(nowMs, isSame, isEmpty)) write.refill = isEmpty ? "empty" : "same";
      else if (isSame || isEmpty) write.refill = "idle";
    }
  }

  private readFields(access: Access, key: KeyState): void {
    const { command, nowMs } = access;
    if (command.name === "HGETEX") return;
    for (let at = 2; at < Math.min(command.count, 2 + MAX_FOLLOWED_FIELDS); at++) {
      const field = this.fields.follow(key, command, at);
      this.observer.onFieldRead(access, key, field, at);
      if (field.readAtMs === LONG_AGO_MS) field.missedAtMs = nowMs | 0;
      // If the hash itself is absent, the read is a miss to Redis too, and has been counted.
      if (key.presence === "there") field.onHit();
      field.readAtMs = nowMs | 0;
    }
  }

  /** Says whether a field was filled for the first time. */
  private writeFields(access: Access, key: KeyState, { valueAt, valueEnd }: Effect): boolean {
    const { command, nowMs } = access;
    let hasFilled = false;
    for (let at = valueAt; at < Math.min(valueEnd, valueAt + 2 * MAX_FOLLOWED_FIELDS); at += 2) {
      const field = this.fields.find(key, command, at);
      if (!field) continue;
      if (field.takeHit(nowMs, true, false)) {
        this.observer.onFieldWrite(access, key, field);
        hasFilled ||= field.writtenAtMs === LONG_AGO_MS;
      }
      field.writtenAtMs = nowMs | 0;
    }
    return hasFilled;
  }

  private rename(from: KeyState, access: Access): void {
    const to = this.look(access.moveTo(2));
    if (!to || isAbsent(from.presence)) return;
    this.keyspace.move(from, to);
    to.onWritten(this.verdicts, access.nowMs);
    to.value = from.value;
    this.verdicts.onRenamed(to.tally);
  }
}

/** Of a hash, every field's value must be. */
function isEmptyValue(command: MonitorCommand, { valueAt, valueEnd }: Effect): boolean {
  for (let at = valueEnd - 1; at >= valueAt; at -= 2) if (kindOfValue(command, at) !== "empty") return false;
  return true;
}

function answerTo(belief: number, key: KeyState, { kind }: Effect): Answer {
  if (belief === READ_ABSENT) return "fill";
  if (belief >= 0) return "suspect";
  // The server has said meanwhile whether that read missed.
  if (key.wasAnswered) return key.presence === "there" ? "nothing" : "fill";
  if (belief === READ_OVERDUE) return "fill";
  // Adding to a collection that was popped or trimmed is its ordinary use, and no sign that it was empty.
  return kind !== "set" && key.doubt === "deleted" ? "nothing" : "blind";
}
