import { Badge } from "@/components/ui/badge";
import { BytesText } from "@/components/ui/bytes-text";
import { useIsNarrow } from "@/components/ui/use-is-narrow";
import type { Column } from "@/components/ui/virtual-table";
import type { Bytes } from "@/lib/bytes";
import { formatClock, formatSize } from "@/lib/format";
import type { MessageRow } from "@/lib/schemas/pubsub";

export const clockOf = (at: number) => `${formatClock(at)}.${String(at % 1000).padStart(3, "0")}`;

/** A narrow screen would show nothing of a key event's channel but the prefix that all share. */
function ChannelName({ channel }: { channel: Bytes }) {
  const isShortened = useIsNarrow() && typeof channel === "string";
  return (
    <BytesText
      bytes={isShortened ? channel.replace(/^__key(event|space)@\d+__/, "…") : channel}
      className="text-accent"
    />
  );
}

export const MESSAGE_COLUMNS: Column<MessageRow>[] = [
  {
    id: "at",
    header: "Received",
    width: "92px",
    wideOnly: true,
    cell: ({ at }) => <span className="text-muted text-xs tabular-nums">{clockOf(at)}</span>,
  },
  {
    id: "channel",
    header: "Channel",
    width: "clamp(130px,28%,260px)",
    cell: ({ channel, shard }) => (
      <>
        <ChannelName channel={channel} />
        {shard && <Badge>shard</Badge>}
      </>
    ),
  },
  {
    id: "message",
    header: "Message",
    cell: ({ message, messageBytes }) => (
      <>
        {messageBytes && <Badge tone="warn">cut from {formatSize(messageBytes)}</Badge>}
        <BytesText bytes={message} />
      </>
    ),
  },
];
