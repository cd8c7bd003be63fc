import { X } from "lucide-react";
import { Badge, type Tone } from "@/components/ui/badge";
import type { StreamStatus } from "@/components/ui/use-stream";
import type { Topics } from "./use-topics";

const STATES: Record<StreamStatus["state"], [Tone, string]> = {
  off: ["neutral", "Not listening"],
  connecting: ["neutral", "Subscribing…"],
  live: ["good", "Listening"],
  reconnecting: ["warn", "Reconnecting…"],
  ended: ["danger", "Not listening"],
  refused: ["danger", "Not listening"],
};

function Chip({ kind, name, onRemove }: { kind: string; name: string; onRemove: () => void }) {
  return (
    <li className="flex h-6 max-w-full items-center gap-1.5 rounded-md border bg-canvas pl-2 text-xs">
      {kind !== "channel" && <span className="shrink-0 text-muted">{kind}</span>}
      <span className="max-w-72 truncate font-mono">{name}</span>
      <button
        type="button"
        aria-label={`Unsubscribe from ${kind} ${name}`}
        className="flex size-6 shrink-0 items-center justify-center rounded-md text-muted hover:text-ink"
        onClick={onRemove}
      >
        <X className="size-3" />
      </button>
    </li>
  );
}

export function TopicChips({ topics, state }: { topics: Topics; state: StreamStatus["state"] }) {
  const [tone, label] = STATES[state];
  return (
    <div className="flex shrink-0 items-start gap-2 border-b bg-surface px-3 py-1.5">
      <Badge role="status" tone={tone} className="h-6">
        {label}
      </Badge>
      <ul
        aria-label="Subscriptions"
        className="flex max-h-24 min-w-0 flex-1 flex-wrap gap-1.5 overflow-y-auto"
      >
        {topics.list.map(({ kind, name }) => (
          <Chip key={`${kind} ${name}`} kind={kind} name={name} onRemove={() => topics.remove(kind, name)} />
        ))}
        {topics.events.map((event) => (
          <Chip
            key={event}
            kind="key event"
            name={event}
            onRemove={() => topics.setEvents(topics.events.filter((other) => other !== event))}
          />
        ))}
      </ul>
    </div>
  );
}
