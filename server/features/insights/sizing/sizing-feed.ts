import { type ServerMemory, stringKeyBytes } from "@/lib/lru/redis-memory";
import type { Observed } from "@/lib/lru/server-curve";
import { SizingModel } from "@/lib/lru/sizing-model";
import type { Sizing } from "@/lib/schemas/sizing";
import type { KeyName } from "@/server/features/insights/commands/access";
import { type Effect, KEEP_TTL } from "@/server/features/insights/commands/effects";
import { LONG_AGO_MS } from "@/server/features/insights/key-states/entry";
import { isAbsent, type KeyState } from "@/server/features/insights/key-states/key-state";
import type { Listing } from "@/server/features/insights/key-states/listing";
import type { MonitorCommand } from "@/server/redis/resp/monitor-command";
import type { Probing } from "./probing";

/** Tells the sizing model what the applications do, with the sizes and TTLs that the scan found. */
export class SizingFeed {
  /** Set it before `begin`, where the server is live. */
  probing: Probing | undefined;
  private model: SizingModel | undefined;

  constructor(private readonly listing: Listing) {}

  /** Nothing is modelled before this. */
  begin(server: ServerMemory | null): void {
    this.model = new SizingModel({ server, seeds: this.probing?.takeSeeds() });
  }

  read({ db, data, start, end }: KeyName, key: KeyState | undefined, isThere: boolean, nowMs: number): void {
    const measured = isThere ? this.ifNew(key) : undefined;
    const model = this.model?.key(nowMs, db, data, start, end).read(isThere, measured?.bytes);
    if (measured) model?.expireAt(measured.expiresAtMs);
  }

  write(
    name: KeyName,
    key: KeyState | undefined,
    effect: Effect,
    command: MonitorCommand,
    nowMs: number,
  ): void {
    const { db, data, start, end } = name;
    const { kind, ttlMs, condition } = effect;
    const model = this.model?.key(nowMs, db, data, start, end);
    if (!model || (kind === "set" && condition === "NX" && key?.presence === "there")) return;
    if (kind === "delete" || kind === "rename") model.delete();
    else if (kind === "set" || (kind === "fill" && key && isAbsent(key.presence)))
      model.write(stringKeyBytes(end - start, effect.valueBytes(command)));
    else if (kind === "fill" || kind === "add") model.write(this.ifNew(key)?.bytes);
    if (ttlMs !== KEEP_TTL) model.expireAt(nowMs + ttlMs);
  }

  flush(db?: number): void {
    this.model?.flush(db);
  }

  result(observed?: Observed): Sizing | null {
    const recorded = this.model?.result(observed);
    return this.probing?.result(recorded, observed) ?? recorded ?? null;
  }

  private ifNew(key: KeyState | undefined) {
    const isNew = key?.readAtMs === LONG_AGO_MS && key.writtenAtMs === LONG_AGO_MS;
    return isNew ? this.listing.measured(key) : undefined;
  }
}
