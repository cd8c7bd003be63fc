import { Badge } from "./badge";

const HUES = new Map(
  ["string", "hash", "list", "set", "zset", "stream", "ReJSON-RL"].map((type, at) => [
    type,
    `var(--hue-${at + 1})`,
  ]),
);

/** The colour of a Redis type, as TYPE names it. */
export const typeColour = (type: string) => HUES.get(type) ?? "var(--muted)";

export function TypeBadge({ type }: { type: string }) {
  const color = typeColour(type);
  return (
    <Badge style={{ color, background: `color-mix(in srgb, ${color} 10%, var(--surface))` }}>
      {type === "ReJSON-RL" ? "json" : type}
    </Badge>
  );
}
