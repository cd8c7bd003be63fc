import type { Problem } from "@/lib/errors";
import type { MessageRow, PubsubFrame } from "@/lib/schemas/pubsub";
import type { Tail } from "@/server/streams/tail";
import { ChannelRates } from "./channel-rates";
import type { Delivery } from "./delivery";
import type { Listener } from "./hub";
import type { Subscription } from "./subscription";
import type { Topic } from "./topic";

/** What a row's other fields take as JSON. */
const ROW_OVERHEAD_BYTES = 80;

/**
 * Redis sends a message once for each subscription that matches it, the copies in a row. So while the
 * channel stays the same, only the subscription that brought the first copy is heeded.
 */
class Copies {
  private readonly latest = new WeakMap<Delivery, { channel: Buffer; from: Subscription }>();

  isCopy(delivery: Delivery, from: Subscription): boolean {
    const { data, channelStart, channelEnd } = delivery;
    const latest = this.latest.get(delivery);
    if (latest?.channel.compare(data, channelStart, channelEnd) === 0) return from !== latest.from;
    this.latest.set(delivery, { channel: data.subarray(channelStart, channelEnd), from });
    return false;
  }
}

/** Turns deliveries into one stream's rows and counts. */
export class Viewer implements Listener {
  private readonly rates = new ChannelRates();
  private readonly copies: Copies | undefined;
  private problem: string | null = null;

  constructor(
    private readonly tail: Tail<MessageRow>,
    topics: Topic[],
  ) {
    if (topics.length > 1 && topics.some(({ kind }) => kind === "pattern")) this.copies = new Copies();
  }

  readonly onMessage = (delivery: Delivery, subscription: Subscription): void => {
    if (this.copies?.isCopy(delivery, subscription)) return;
    const { tail } = this;
    tail.seen++;
    this.rates.add(delivery, subscription.topic.kind === "shard");
    if (!tail.hasRoom) tail.skipped++;
    else tail.add(delivery.row(subscription.via), delivery.end - delivery.channelStart + ROW_OVERHEAD_BYTES);
  };

  onBreak(reason: string): void {
    this.problem = reason;
    this.tail.markGap(`${reason} Messages may be missing here.`);
  }

  onResume(): void {
    this.problem = null;
    this.tail.onNews();
  }

  onEnd(problem: Problem): void {
    this.tail.end(problem);
  }

  fields(): Pick<PubsubFrame, "problem" | "rates"> {
    return { problem: this.problem, rates: this.rates.report() };
  }
}
