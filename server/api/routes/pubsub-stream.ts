import { z } from "zod";
import { HotsetError } from "@/lib/errors";
import { dbSchema } from "@/lib/schemas/connection";
import { parseOrExplain } from "@/lib/schemas/explain";
import {
  MAX_TOPIC_BYTES,
  MAX_TOPICS,
  type MessageRow,
  PRESET_EVENTS,
  TOPIC_KINDS,
} from "@/lib/schemas/pubsub";
import type { Route } from "@/server/api/route";
import { streamTail } from "@/server/api/sse";
import { flagsFor } from "@/server/key-events/flags";
import { keyEventTopic } from "@/server/key-events/key-events";
import { type Topic, topicId } from "@/server/pubsub/topic";
import { Viewer } from "@/server/pubsub/viewer";

const querySchema = z.object({
  connection: z.string({ error: "is required" }).min(1, "is required"),
  db: z.coerce.number().pipe(dbSchema).optional(),
  event: z.array(z.enum(PRESET_EVENTS)),
  confirm: z.stringbool().default(false),
});

/** Read from the raw query, because URLSearchParams would replace bytes that are not UTF-8. */
function topicsOf(search: string): Topic[] {
  return search
    .slice(1)
    .split("&")
    .flatMap((pair) => {
      const kind = TOPIC_KINDS.find((candidate) => pair.startsWith(`${candidate}=`));
      const name = pair
        .slice(pair.indexOf("=") + 1)
        .replaceAll("+", " ")
        .replace(/%([0-9a-f]{2})/gi, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)));
      return kind && name !== "" ? [{ kind, name: Buffer.from(name, "latin1") }] : [];
    });
}

function checked(topics: Topic[]): Topic[] {
  const distinct = [...new Map(topics.map((topic) => [topicId(topic), topic])).values()];
  if (distinct.length === 0)
    throw new HotsetError("invalid", "Name at least one channel, pattern, shard or event to listen to.");
  if (distinct.length > MAX_TOPICS)
    throw new HotsetError("limit", `One stream takes at most ${MAX_TOPICS} channels and patterns.`);
  if (distinct.some(({ name }) => name.length > MAX_TOPIC_BYTES))
    throw new HotsetError("limit", `A channel or pattern may be at most ${MAX_TOPIC_BYTES} bytes long.`);
  return distinct;
}

export const pubsubStreamRoute: Route = {
  method: "GET",
  path: "streams/pubsub",
  handle(request, { services: { registry, hubs, keyEvents } }) {
    const { search, searchParams } = new URL(request.url);
    const query = parseOrExplain(querySchema, {
      ...Object.fromEntries([...searchParams].filter(([, value]) => value !== "")),
      event: searchParams.getAll("event").filter(Boolean),
    });
    const connection = registry.get(query.connection);
    const db = query.db ?? connection.profile.target.db;
    const topics = checked([...topicsOf(search), ...query.event.map((event) => keyEventTopic(event, db))]);

    return streamTail<MessageRow>(request, connection.closed, async (tail, signal) => {
      const { deployment } = await connection.database(db);
      const viewer = new Viewer(tail, topics, connection.prefix);
      // Subscribing comes first, so that a forbidden channel leaves the setting untouched.
      await hubs.of(deployment).listen(topics, viewer, signal);
      if (query.event.length > 0) {
        await keyEvents.leases.acquire(connection, {
          flags: flagsFor(query.event),
          confirm: query.confirm,
          signal,
          onLapse: (reason) => tail.markGap(reason),
        });
      }
      return () => viewer.fields();
    });
  },
};
