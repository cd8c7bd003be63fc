import { stringKeyBytes } from "@/lib/lru/redis-memory";
import type { Access, KeyName } from "@/server/features/insights/commands/access";
import { type Entry, LONG_AGO_MS } from "@/server/features/insights/key-states/entry";
import type { SeenKey } from "@/server/features/insights/key-states/observations";
import { MAX_SAMPLED_NAME_BYTES, Room } from "./samples";
import type { Tally } from "./tally";

/** Reads this soon after a key's miss are likely to be the same request's, and do not show that it is asked for again. */
const SAME_REQUEST_MS = 1500;

const textOf = ({ data, start, end }: KeyName) => data.toString("latin1", start, end);
const fits = ({ start, end }: KeyName) => end - start <= MAX_SAMPLED_NAME_BYTES;

/** Keeps a bounded sample of each family's names, in which causes are then looked for. */
export class NameSampler {
  private readonly readRoom = new Room(4 * 1024 ** 2);
  private readonly storedRoom = new Room(4 * 1024 ** 2);
  private readonly writtenRoom = new Room(2 * 1024 ** 2);

  onKeyRead(access: Access, key: SeenKey): void {
    const isFirst =
      key.readAtMs === LONG_AGO_MS &&
      key.writtenAtMs === LONG_AGO_MS &&
      key.presence !== "there" &&
      !key.wasListed;
    this.onRead(access, key.tally, key, isFirst, 0);
  }

  onFieldRead(access: Access, tally: Tally, field: Readonly<Entry>, at: number): void {
    if (access.command.size(at) <= MAX_SAMPLED_NAME_BYTES)
      this.onRead(access, tally, field, field.readAtMs === LONG_AGO_MS, at);
  }

  onWritten(access: Access, { writtenKeys }: Tally, valueBytes: number): void {
    if (!fits(access) || !writtenKeys.wants(this.writtenRoom)) return;
    const bytes = stringKeyBytes(access.end - access.start, valueBytes);
    writtenKeys.put({ name: textOf(access), bytes, atMs: access.elapsedMs }, this.writtenRoom);
  }

  onStored(name: KeyName, { storedKeys }: Tally, bytes: number): void {
    if (fits(name) && storedKeys.wants(this.storedRoom))
      storedKeys.put({ name: textOf(name), bytes, atMs: null }, this.storedRoom);
  }

  private onRead(
    access: Access,
    { sampledReads }: Tally,
    entry: Readonly<Entry>,
    isFirst: boolean,
    fieldAt: number,
  ): void {
    if (
      access.nowMs - entry.missedAtMs <= SAME_REQUEST_MS ||
      !fits(access) ||
      !sampledReads.wants(this.readRoom)
    )
      return;
    const field = fieldAt > 0 ? access.command.text(fieldAt) : undefined;
    const read = {
      name: textOf(access),
      field,
      atMs: access.elapsedMs,
      isFirst,
      wasAbsent: !entry.mayExist,
      entry,
    };
    sampledReads.put(read, this.readRoom);
  }
}
