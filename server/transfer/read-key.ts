import { HotsetError } from "@/lib/errors";
import { atPace, type Pace } from "@/server/bulk/send-each";
import type { Database } from "@/server/redis/database";
import { asArray, asFields, asNumber, asText, type Command, type Reply } from "@/server/redis/reply";
import { type Content, type CoreType, decodeBytes, type StreamRecord } from "./format";
import {
  bytesIn,
  fieldTtlQuery,
  idAfter,
  PAGERS,
  type Page,
  sizeOf,
  streamPager,
  withFieldTtls,
} from "./pagers";

export const PAGE_BYTES = 512 * 1024;
export const MAX_PAGE_ELEMENTS = 1000;
/** Small, because nothing is known yet of how large the elements are. */
const FIRST_PAGE_ELEMENTS = 4;
const PAGE_GROWTH = 4;

/** The key went away while it was read. */
export class KeyGone extends HotsetError {
  constructor() {
    super("not-found", "It was deleted, expired or changed type while it was read.");
  }
}

const textIfAny = (reply: Reply | undefined) => (reply == null ? undefined : asText(reply));

/** Reads one key of any size in pages, whose length follows the size of its elements. */
export class KeyReader {
  constructor(
    private readonly database: Database,
    private readonly key: Uint8Array,
    private readonly type: CoreType,
    private readonly pace: Pace,
  ) {}

  /** At least one. */
  async *contents(hasFieldTtls: boolean): AsyncGenerator<Content> {
    if (this.type === "stream") return yield* this.stream();
    for await (const { value, reply } of this.pages(PAGERS[this.type])) {
      const query = hasFieldTtls && this.type === "hash" && fieldTtlQuery(this.key, reply);
      yield { value: query ? withFieldTtls(reply, await this.ask(query)) : value };
    }
  }

  async ttlMs(): Promise<number | undefined> {
    return remainingMs(await this.ask(["PTTL", this.key]));
  }

  private async ask(command: Command): Promise<Reply | undefined> {
    const { database, key, pace } = this;
    pace.signal.throwIfAborted();
    const { type, replies } = await atPace(await database.ownerOf(key), pace, () =>
      database.lookUp(key, [command]),
    );
    if (type !== this.type) throw new KeyGone();
    return replies[0];
  }

  private async *pages(
    pager: (typeof PAGERS)[CoreType],
  ): AsyncGenerator<Page & { reply: Reply | undefined }> {
    const isString = this.type === "string";
    let count = isString ? PAGE_BYTES : FIRST_PAGE_ELEMENTS;
    for (let cursor: string | null = pager.start; cursor !== null; ) {
      const reply = await this.ask(pager.command(this.key, cursor, count));
      const page = pager.read(reply, cursor, count);
      yield { ...page, reply };
      cursor = page.next;
      const fitting = Math.floor((PAGE_BYTES * (page.length || count)) / (sizeOf(reply) || 1));
      if (!isString) count = Math.max(1, Math.min(fitting, PAGE_GROWTH * count, MAX_PAGE_ELEMENTS));
    }
  }

  /** Groups are read before entries, so that a group is never ahead of the exported stream. */
  private async *stream(): AsyncGenerator<Content> {
    const groups = await this.groups();
    const info = asFields(await this.ask(["XINFO", "STREAM", this.key]));
    const lastId = asText(info.get("last-generated-id"));
    let held: Content["value"] | undefined;
    for await (const { value } of this.pages(streamPager(lastId))) {
      if (held) yield { value: held };
      held = value;
    }
    yield {
      value: held ?? [],
      lastId,
      entriesAdded: textIfAny(info.get("entries-added")),
      maxDeletedId: textIfAny(info.get("max-deleted-entry-id")),
      groups,
    };
    for (const group of groups) yield* this.pending(group);
  }

  private async groups() {
    const groups: NonNullable<StreamRecord["groups"]> = [];
    for (const group of asArray(await this.ask(["XINFO", "GROUPS", this.key])).map(asFields)) {
      const name = bytesIn(group.get("name"));
      const consumers = asArray(await this.ask(["XINFO", "CONSUMERS", this.key, decodeBytes(name)]));
      groups.push({
        name,
        lastId: asText(group.get("last-delivered-id")),
        entriesRead: textIfAny(group.get("entries-read")),
        consumers: consumers.map((consumer) => bytesIn(asFields(consumer).get("name"))),
      });
    }
    return groups;
  }

  private async *pending({
    name,
    lastId,
  }: NonNullable<StreamRecord["groups"]>[number]): AsyncGenerator<Content> {
    for (let from: string | null = "-"; from !== null; ) {
      const reply = await this.ask([
        "XPENDING",
        this.key,
        decodeBytes(name),
        from,
        lastId,
        MAX_PAGE_ELEMENTS,
      ]);
      const pending = asArray(reply)
        .map(asArray)
        .map(([id, consumer, idleMs, deliveries]) => ({
          group: name,
          id: asText(id),
          consumer: bytesIn(consumer),
          idleMs: Math.max(0, asNumber(idleMs)),
          deliveries: asText(deliveries),
        }));
      const last = pending.at(-1);
      if (last) yield { value: [], pending };
      from = last && pending.length === MAX_PAGE_ELEMENTS ? idAfter(last.id) : null;
    }
  }
}

/** From PTTL's reply. Undefined stands for no TTL. */
export function remainingMs(reply: Reply | undefined): number | undefined {
  const ms = asNumber(reply);
  if (ms === -2) throw new KeyGone();
  return ms < 0 ? undefined : Math.max(1, ms);
}
