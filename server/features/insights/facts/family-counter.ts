import { TopCounter } from "@/lib/top-counter";
import type { Access, KeyName, Sender } from "@/server/features/insights/commands/access";
import { type Effect, KEEP_TTL } from "@/server/features/insights/commands/effects";
import { USE } from "@/server/features/insights/commands/uses";
import { type Entry, LONG_AGO_MS } from "@/server/features/insights/key-states/entry";
import { isAbsent } from "@/server/features/insights/key-states/key-state";
import type { Observer, Read, SeenKey, Write } from "@/server/features/insights/key-states/observations";
import { ColdVisits } from "./cold-visits";
import { Families } from "./families";
import { MassDeletes } from "./mass-deletes";
import { Misses } from "./misses";
import { NameSampler } from "./name-sampler";
import { Sightings } from "./sightings";
import { bump, type Tally } from "./tally";
import { Values } from "./values";

/** A rebuild with this many needless fills is a crowd. Two requests can overlap in any busy app. */
const CROWD_COPIES = 3;

/** What a scan has measured of one key. It stands for `weight` keys. */
export interface StoredKey {
  type: string;
  bytes: number;
  /** Negative where it has none. */
  ttlMs: number;
  weight: number;
}

/** Counts what the key states observe, by key family. It judges nothing. */
export class FamilyCounter implements Observer {
  readonly families = new Families();
  readonly misses = new Misses(this.families);
  readonly values = new Values();
  readonly names = new NameSampler();
  readonly massDeletes = new MassDeletes();
  readonly coldVisits = new ColdVisits();
  /** By database. */
  readonly hotKeys = new TopCounter(256);
  readonly keysPatterns = new TopCounter(64);
  /** Those with the most fills in one rebuild. */
  readonly crowdedKeys = new Sightings();
  /** Some that were refilled with an empty value. */
  readonly emptyKeys = new Sightings();

  tallyOf(name: KeyName): Tally {
    return this.families.tallyOf(name);
  }

  onStored(name: KeyName, { type, bytes, ttlMs, weight }: StoredKey): Tally {
    const tally = this.tallyOf(name);
    const { counts } = tally;
    counts.heldKeys += weight;
    counts.heldBytes += weight * bytes;
    if (type === "string") counts.heldStrings += weight;
    if (ttlMs < 0) {
      counts.persistentKeys += weight;
      counts.persistentBytes += weight * bytes;
    } else {
      counts.timeLeftMs += weight * ttlMs;
      tally.expiriesMs.push(ttlMs);
    }
    this.names.onStored(name, tally, bytes);
    return tally;
  }

  onRead(access: Access, read: Readonly<Read>): void {
    const { key, presence, use } = read;
    const { sender, nowMs } = access;
    const tally = key?.tally ?? this.tallyOf(access);
    const { counts } = tally;
    const step = this.families.stepAt(access.elapsedMs);
    counts.reads++;
    bump(tally.readsByStep, step);
    bump(tally.uses, use);
    if (access.command.fromScript) counts.scripted++;
    if (read.isUnknown) {
      counts.unknown++;
      bump(tally.unknownByStep, step);
    }
    if (!key) return;
    // A key's first read cannot make it hot, and most keys have no other.
    if (key.readAtMs === LONG_AGO_MS) counts.readKeys++;
    else this.hotKeys.add(access.data, access.start, access.end, 1, access.db);
    if (read.isRepeat) counts.repeats++;

    if (presence === "there") {
      bump(tally.readsByAge, read.age);
      if (read.isEcho || use === USE.test || use === USE.peek) counts.echoes++;
      const isUntouched = key.readAtMs === LONG_AGO_MS && key.writtenAtMs === LONG_AGO_MS;
      if (isUntouched && sender) this.coldVisits.add(access, sender, tally, false);
    } else if (isAbsent(presence)) {
      counts.sureMisses++;
      if (presence === "expired" && key.readAtMs !== LONG_AGO_MS) {
        counts.expiredGaps++;
        counts.expiredGapMs += nowMs - key.readAtMs;
      }
    }
    if (use !== USE.field || presence !== "there") this.names.onKeyRead(access, key);
  }

  onFieldRead(access: Access, key: SeenKey, field: Readonly<Entry>, at: number): void {
    if (key.presence !== "there") return;
    const { counts } = key.tally;
    if (at > 2) counts.extraFields++;
    if (field.writtenAtMs !== LONG_AGO_MS) counts.knownFieldReads++;
    this.names.onFieldRead(access, key.tally, field, at);
  }

  onFieldWrite({ nowMs }: Access, { tally: { counts } }: SeenKey, field: Readonly<Entry>): void {
    // Requests that overlap each fill what they missed.
    if (field.writtenAtMs !== LONG_AGO_MS && field.readAtMs > field.writtenAtMs) counts.fieldUpdates++;
    else {
      counts.fieldFills++;
      counts.fieldFillMs += Math.max(0, nowMs - field.readAtMs - 0.5);
    }
  }

  onWrite(access: Access, sender: Sender, effect: Effect, write: Readonly<Write>): void {
    const { key } = write;
    const { kind, ttlMs } = effect;
    const tally = key?.tally ?? this.tallyOf(access);
    const { counts } = tally;
    bump(tally.uses, kind === "delete" ? USE.delete : write.use);
    if (kind === "delete") {
      if (key && !key.mayExist) return;
      counts.deletedKeys++;
      this.massDeletes.onDelete(access, sender, tally);
      return;
    }
    if (access.command.fromScript) counts.scripted++;
    if (ttlMs !== KEEP_TTL) tally.addTtl(ttlMs);
    if (kind === "expire") {
      if (key && write.wasThere && key.readAtMs > key.writtenAtMs) counts.renewals++;
      return;
    }
    counts.writes++;
    const bytes = this.values.onWrite(tally, effect, access);
    if (!key || !(kind === "set" || kind === "fill" || kind === "add")) return;
    if (write.isFirst) counts.writtenKeys++;
    if (write.isFirst) this.names.onWritten(access, tally, bytes);
    if (!write.wasThere) counts.createdKeys++;
    if (!write.wasThere && (write.answer === "nothing" || write.isOwnRead))
      this.coldVisits.add(access, sender, tally, write.answer !== "nothing");
    this.countAnswer(access, key, write);
  }

  private countAnswer(access: Access, key: SeenKey, write: Readonly<Write>): void {
    const { tally } = key;
    const { counts } = tally;
    const { answer, sinceReadMs, refill } = write;
    const step = this.families.stepAt(access.elapsedMs - sinceReadMs);
    if (answer === "nothing") counts.unaskedWrites++;
    else if (answer === "suspect") {
      counts.suspects++;
      counts.suspectMs += sinceReadMs;
      bump(tally.suspectsByAge, write.age);
      bump(tally.suspectsByStep, step);
    } else if (answer === "blind") {
      counts.blindFills++;
      counts.blindFillMs += sinceReadMs;
      if (write.isFirst && key.doubt === "neverWritten") counts.blindFirstFills++;
      bump(tally.blindFillsByStep, step);
    } else if (answer === "copy") this.countCopy(access, key);
    else {
      counts.fills++;
      counts.fillMs += sinceReadMs;
    }
    if (write.wasOverdue) {
      counts.overdueFills++;
      bump(tally.overdueFillsByStep, step);
    }
    if (write.waiting > 0) {
      counts.sharedRebuilds++;
      counts.sharedRebuildMs += write.rebuildMs;
      counts.sharedMisses += write.waiting;
    }
    if (refill === "idle") counts.idleRefills++;
    if (refill === "same") counts.sameRefills++;
    if (refill !== "empty") return;
    counts.emptyRefills++;
    this.emptyKeys.note(tally, key.high, access, 1);
  }

  private countCopy(access: Access, { tally, fills, high }: SeenKey): void {
    const { counts } = tally;
    const copies = fills - 1;
    counts.copies++;
    if (copies === CROWD_COPIES) counts.crowds++;
    if (copies >= CROWD_COPIES) counts.crowdCopies += copies === CROWD_COPIES ? copies : 1;
    this.crowdedKeys.note(tally, high, access, fills);
  }
}
