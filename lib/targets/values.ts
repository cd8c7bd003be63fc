// The parts of a target that are typed as text, in a URL and in the form alike.
// No message here quotes its input: any part of a URL that failed to parse may be a password.
import { type Bytes, fromBytes, toBytes } from "@/lib/bytes";
import { HotsetError } from "@/lib/errors";
import type { Target } from "@/lib/schemas/connection";
import { DEFAULT_SSH_PORT, formatAddress, parseAddress } from "./address";

/** People paste passwords both encoded and as they are; a stray % shows that it is the latter. */
export function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** For a value that may be binary. A % without two hex digits stands for itself. */
export function decodeBytes(text: string): Bytes {
  const parts = text.split(/%([0-9a-f]{2})/i);
  return toBytes(
    Uint8Array.from(parts.flatMap((part, at) => (at % 2 ? Number.parseInt(part, 16) : [...fromBytes(part)]))),
  );
}

export function splitOnce(text: string, separator: string): [string, string | undefined] {
  const at = text.indexOf(separator);
  return at < 0 ? [text, undefined] : [text.slice(0, at), text.slice(at + 1)];
}

export function parseDb(text: string): number {
  if (!/^\d{1,9}$/.test(text)) throw new HotsetError("invalid", "The database must be a number, such as 0.");
  return Number(text);
}

export function parseHost(text: string, defaultPort: number): string {
  const endpoint = parseAddress(text, defaultPort);
  if (endpoint) return formatAddress(endpoint);
  throw new HotsetError(
    "invalid",
    /^[0-9a-f]*:[0-9a-f]*:[0-9a-f:]*$/i.test(text)
      ? "An IPv6 address is ambiguous without brackets. Write it as [::1]:6380."
      : "The address must be host:port, with a port from 1 to 65535.",
  );
}

export function parseSshHost(text: string): string {
  const endpoint = parseAddress(text, DEFAULT_SSH_PORT);
  if (endpoint && "host" in endpoint) return formatAddress(endpoint);
  throw new HotsetError("invalid", "The SSH server must be a host, or host:port.");
}

/** Pairs of `announced=reachable`, separated by commas or line breaks. */
export function parseMappings(text: string): Target["addressMap"] {
  return (text.match(/[^,\s][^,\n]*/g) ?? []).map((pair) => {
    const [from, to] = pair.split("=").map((side) => side.trim());
    if (from && to) return { from, to };
    throw new HotsetError(
      "invalid",
      "Write each address mapping as announced=reachable, with both sides filled in.",
    );
  });
}

/** As in Predis, a fraction is cut off, and a weight left out is 0, which stands for the default. */
export function parseWeights(text: string): number[] {
  if (text.trim() === "") return [];
  return text.split(",").map((weight) => {
    if (/^\s*(\d{1,9}(\.\d+)?)?\s*$/.test(weight)) return Math.trunc(Number(weight));
    throw new HotsetError("invalid", "Weights are numbers, one for each shard, such as 100,50.");
  });
}
