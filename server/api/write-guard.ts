import { HotsetError } from "@/lib/errors";
import type { Connection } from "@/server/connections/connection";
import type { Settings } from "@/server/services";

/** Why writes to this connection are refused, or null where they are allowed. */
export function readOnlyReason(settings: Settings, { profile }: Connection): string | null {
  if (settings.readOnly) return "Hotset was started with --read-only.";
  return profile.readOnly ? `The connection "${profile.name}" is read-only.` : null;
}

export function requireWritable(settings: Settings, connection: Connection): void {
  const reason = readOnlyReason(settings, connection);
  if (reason) throw new HotsetError("read-only", `${reason} Nothing was changed.`);
}
