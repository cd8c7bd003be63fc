import { HotsetError } from "@/lib/errors";
import type { Target } from "@/lib/schemas/connection";
import { DEFAULT_PORT, DEFAULT_SENTINEL_PORT, formatAddress, parseAddress } from "./address";

// No message here quotes its input: any part of a URL that failed to parse may be a password.

const SCHEMES: Record<string, Pick<Target, "kind" | "tls">> = {
  redis: { kind: "direct", tls: false },
  tcp: { kind: "direct", tls: false },
  valkey: { kind: "direct", tls: false },
  rediss: { kind: "direct", tls: true },
  tls: { kind: "direct", tls: true },
  valkeys: { kind: "direct", tls: true },
  "redis+sentinel": { kind: "sentinel", tls: false },
  "rediss+sentinel": { kind: "sentinel", tls: true },
};

export function parseDb(text: string): number {
  if (!/^\d{1,9}$/.test(text)) throw new HotsetError("invalid", "The database must be a number, such as 0.");
  return Number(text);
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

const OPTIONS: Record<string, (value: string) => Partial<Target>> = {
  db: (value) => ({ db: parseDb(value) }),
  database: (value) => ({ db: parseDb(value) }),
  username: (username) => ({ username }),
  password: (password) => ({ password }),
  sentinel_username: (sentinelUsername) => ({ sentinelUsername }),
  sentinel_password: (sentinelPassword) => ({ sentinelPassword }),
  cacert: (tlsCa) => ({ tlsCa }),
  cert: (tlsCert) => ({ tlsCert }),
  key: (tlsKey) => ({ tlsKey }),
  sni: (tlsServerName) => ({ tlsServerName }),
  insecure: (value) => ({ tlsVerify: value === "false" || value === "0" }),
  map: (value) => ({ addressMap: parseMappings(value) }),
};

/** People paste passwords both encoded and as they are; a stray % shows that it is the latter. */
function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function splitOnce(text: string, separator: string): [string, string | undefined] {
  const at = text.indexOf(separator);
  return at < 0 ? [text, undefined] : [text.slice(0, at), text.slice(at + 1)];
}

function parseQuery(query = ""): Partial<Target> {
  const fields: Partial<Target> = {};
  for (const pair of query.split("&").filter(Boolean)) {
    const [name, value = ""] = splitOnce(pair, "=");
    const option = Object.hasOwn(OPTIONS, name) ? OPTIONS[name] : undefined;
    if (!option) {
      throw new HotsetError(
        "invalid",
        `Unknown option after "?". Known: ${Object.keys(OPTIONS).join(", ")}.`,
      );
    }
    Object.assign(fields, option(decode(value)));
  }
  return fields;
}

function parseHost(text: string, defaultPort: number): string {
  const endpoint = parseAddress(text, defaultPort);
  if (endpoint) return formatAddress(endpoint);
  throw new HotsetError(
    "invalid",
    /^[0-9a-f]*:[0-9a-f]*:[0-9a-f:]*$/i.test(text)
      ? "An IPv6 address is ambiguous without brackets. Write it as [::1]:6380."
      : "The address must be host:port, with a port from 1 to 65535.",
  );
}

/** Reads what follows the credentials: `hosts[/service][/db][?options]`. */
function parseLocation(text: string, kind: Target["kind"]): Partial<Target> {
  const [location, query] = splitOnce(text, "?");
  const [hosts = "", ...path] = location.replace(/\/$/, "").split("/");
  const defaultPort = kind === "sentinel" ? DEFAULT_SENTINEL_PORT : DEFAULT_PORT;
  const fields: Partial<Target> = { addresses: hosts.split(",").map((host) => parseHost(host, defaultPort)) };
  if (kind === "sentinel") {
    fields.service = decode(path.shift() ?? "");
    if (!fields.service) {
      throw new HotsetError("invalid", "Name the service, as in redis+sentinel://host:26379/mymaster.");
    }
  }
  if (path.length > 0) fields.db = parseDb(path.join("/"));
  return { ...fields, ...parseQuery(query) };
}

function parseCredentials(text: string): Partial<Target> {
  const [first, second] = splitOnce(text, ":");
  // As in redis-cli, a lone word before the @ is the password.
  return second === undefined
    ? { password: decode(first) }
    : { username: decode(first), password: decode(second) };
}

/** An unencoded password may hold @ itself, so the credentials end at the first @ that a valid location follows. */
function parseAuthority(text: string, kind: Target["kind"]): Partial<Target> {
  for (let start = 0; ; ) {
    const next = text.indexOf("@", start) + 1;
    try {
      const location = parseLocation(text.slice(start), kind);
      return start === 0 ? location : { ...parseCredentials(text.slice(0, start - 1)), ...location };
    } catch (error) {
      if (next === 0) throw error;
      start = next;
    }
  }
}

export function parseUrl(text: string): Partial<Target> {
  const socket = /^(?:unix:(?:\/\/(?=\/))?|(?=\/))(.*)$/i.exec(text)?.[1];
  if (socket !== undefined) {
    const [path, query] = splitOnce(socket, "?");
    if (!path.startsWith("/")) {
      throw new HotsetError("invalid", "Give the socket's full path, as in unix:/run/redis/redis.sock.");
    }
    return { addresses: [decode(path)], ...parseQuery(query) };
  }
  const [, name = "redis", rest = text] = /^([a-z][a-z0-9+.-]*):\/\/(.*)$/is.exec(text) ?? [];
  const scheme = Object.hasOwn(SCHEMES, name.toLowerCase()) ? SCHEMES[name.toLowerCase()] : undefined;
  if (!scheme) {
    throw new HotsetError(
      "invalid",
      `Hotset does not know ${name}:// addresses. Use redis://, rediss://, unix: or redis+sentinel://.`,
    );
  }
  return { ...scheme, ...parseAuthority(rest, scheme.kind) };
}
