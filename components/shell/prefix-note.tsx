import { BytesText } from "@/components/ui/bytes-text";
import { useKeyPrefix } from "./use-connection";

/** A line about the connection's key prefix: `children` lead up to it. Nothing where there is none. */
export function PrefixNote({ children }: { children: string }) {
  const prefix = useKeyPrefix();
  if (!prefix.isSet) return null;
  return (
    <p className="flex flex-wrap items-baseline gap-x-1 text-muted text-xs">
      {children}
      <BytesText bytes={prefix.bytes} className="text-ink" />
    </p>
  );
}
