import { HotsetError } from "@/lib/errors";
import { type Target, targetSchema } from "@/lib/schemas/connection";
import { parseOrExplain } from "@/lib/schemas/explain";
import { isCliLine, parseCliLine } from "./parse-cli-line";
import { parseUrl } from "./parse-url";

const MAX_TARGET_CHARACTERS = 1024 * 1024;

/** Drops what comes along when an address is copied from a .env file, a chat or a document. */
function unwrap(text: string): string {
  const bare = text.trim().replace(/^(?:export\s+)?[A-Z_]*(?:URL|URI|DSN)\s*=\s*/, "");
  return (/^["'`“‘<](.*)["'`”’>]$/s.exec(bare)?.[1] ?? bare).trim();
}

/** Reads a URL, `host:port`, a socket path or a redis-cli line. */
export function parseTarget(input: string): Target {
  if (input.length > MAX_TARGET_CHARACTERS)
    throw new HotsetError(
      "limit",
      `This is over ${MAX_TARGET_CHARACTERS >> 20} MB long, so it is not an address.`,
    );
  const text = unwrap(input);
  if (text === "") throw new HotsetError("invalid", "Enter an address, such as redis://localhost:6379.");
  return parseOrExplain(targetSchema, isCliLine(text) ? parseCliLine(text) : parseUrl(text));
}

/** A short name for a target, without secrets. */
export function nameTarget(target: Target): string {
  const place = target.kind === "sentinel" ? target.service : (target.addresses[0] ?? "");
  return (target.db === 0 ? place : `${place}/${target.db}`).slice(-100);
}
