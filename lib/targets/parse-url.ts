import { HotsetError } from "@/lib/errors";
import type { Target } from "@/lib/schemas/connection";
import { DEFAULT_PORT, DEFAULT_SENTINEL_PORT } from "./address";
import { holdsOption, parseQuery, type QueryFields } from "./parse-query";
import type { Reading } from "./readings";
import { decode, parseDb, parseHost, splitOnce } from "./values";

// No message here quotes its input: any part of a URL that failed to parse may be a password.

interface Scheme extends Pick<Target, "kind" | "tls"> {
  port?: number;
  /** Predis reads the login and the database of these from the query alone. */
  queryOnly?: boolean;
}

const SCHEMES: Record<string, Scheme> = {
  redis: { kind: "direct", tls: false },
  rediss: { kind: "direct", tls: true },
  tcp: { kind: "direct", tls: false, queryOnly: true },
  tls: { kind: "direct", tls: true, queryOnly: true },
  valkey: { kind: "direct", tls: false },
  valkeys: { kind: "direct", tls: true },
  "redis+sentinel": { kind: "sentinel", tls: false, port: DEFAULT_SENTINEL_PORT },
  "rediss+sentinel": { kind: "sentinel", tls: true, port: DEFAULT_SENTINEL_PORT },
  "redis+sharded": { kind: "sharded", tls: false },
  "rediss+sharded": { kind: "sharded", tls: true },
  "redis+replicas": { kind: "replicas", tls: false },
  "rediss+replicas": { kind: "replicas", tls: true },
  http: { kind: "webdis", tls: false },
  https: { kind: "webdis", tls: true, port: 443 },
};

/** An option that would do nothing is refused, since it shows that another target was meant. */
function checkOptions(fields: QueryFields, kind: Target["kind"]): void {
  const refuse = (message: string) => new HotsetError("invalid", message);
  if ((fields.ring || fields.weights) && kind !== "sharded")
    throw refuse("A ring or weights needs a redis+sharded:// address.");
  if (fields.discoverReplicas && kind !== "replicas")
    throw refuse("The option discover needs a redis+replicas:// address.");
  if (!fields.sshAddress && Object.keys(fields).some((field) => field.startsWith("ssh")))
    throw refuse("The ssh_ options also need ssh=user@host.");
}

function override(address: string, { host, port }: QueryFields): string {
  if (!host && !port) return address;
  const colon = address.lastIndexOf(":");
  const bracketed = host?.includes(":") && !host.startsWith("[") ? `[${host}]` : host;
  return parseHost(
    `${bracketed || address.slice(0, colon)}:${port || address.slice(colon + 1)}`,
    DEFAULT_PORT,
  );
}

/** Reads what follows the credentials: `hosts[/service][/db][?options]`. */
function parseLocation(text: string, scheme: Scheme): Partial<Target> {
  const [location, query] = splitOnce(text, "?");
  const [hosts = "", ...path] = location.replace(/\/$/, "").split("/");
  const addresses = hosts
    .split(",")
    .map((host) => parseHost(/^%2f/i.test(host) ? decode(host) : host, scheme.port ?? DEFAULT_PORT));
  const fields: Partial<Target> = {};
  if (scheme.kind === "sentinel") {
    fields.service = decode(path.shift() ?? "");
    if (!fields.service) {
      throw new HotsetError("invalid", "Name the service, as in redis+sentinel://host:26379/mymaster.");
    }
  }
  if (path.length > 0) fields.db = parseDb(path.join("/"));
  const options = parseQuery(query);
  checkOptions(options, scheme.kind);
  fields.addresses = addresses.map((address) => override(address, options));
  return scheme.queryOnly ? { ...fields, ...options } : { ...options, ...fields };
}

function withCredentials(text: string, location: Partial<Target>, scheme: Scheme): Partial<Target> {
  const [first, second] = splitOnce(text, ":");
  // As in redis-cli, a lone word before the @ is the password, unless the query has one.
  const isLonePassword = second === undefined && !location.password;
  const [username, password] = isLonePassword ? ["", first] : [first, second ?? ""];
  const login = {
    ...(username && { username: decode(username) }),
    ...(password && { password: decode(password) }),
  };
  const isTwice = Boolean(password && location.password);
  const doubts: [Reading, boolean | undefined][] = [
    ["percent", decode(username) !== username || decode(password) !== password],
    ["lone-word", isLonePassword],
    ["twice", isTwice && !scheme.queryOnly],
    ["ignored", !isTwice && scheme.queryOnly],
    ["query", location.otherReadings?.includes("query")],
  ];
  return {
    ...(scheme.queryOnly ? { ...login, ...location } : { ...location, ...login }),
    otherReadings: doubts.flatMap(([reading, applies]) => (applies ? [reading] : [])),
  };
}

/** An unencoded password may hold @ itself, so the credentials end at the first @ that a valid location follows. */
function parseAuthority(text: string, scheme: Scheme): Partial<Target> {
  for (let start = 0; ; ) {
    const next = text.indexOf("@", start) + 1;
    try {
      const location = parseLocation(text.slice(start), scheme);
      return start === 0 ? location : withCredentials(text.slice(0, start - 1), location, scheme);
    } catch (error) {
      // Past an @ inside an option lies no host: going on would send the password to it.
      if (next === 0 || holdsOption(text.slice(start, next))) throw error;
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
    const options = parseQuery(query);
    checkOptions(options, "direct");
    return { addresses: [decode(path)], ...options };
  }
  const [, name = "redis", rest = text] = /^([a-z][a-z0-9+.-]*):\/\/(.*)$/is.exec(text) ?? [];
  const scheme = Object.hasOwn(SCHEMES, name.toLowerCase()) ? SCHEMES[name.toLowerCase()] : undefined;
  if (!scheme) {
    throw new HotsetError(
      "invalid",
      `Hotset does not know ${name}:// addresses. Use redis://, rediss://, unix:, redis+sentinel://, redis+sharded://, redis+replicas:// or http://.`,
    );
  }
  return { kind: scheme.kind, tls: scheme.tls, ...parseAuthority(rest, scheme) };
}
