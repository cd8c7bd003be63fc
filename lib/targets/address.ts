/** Where a server listens. As text: `host:port`, `[::1]:port` or `/path/to.sock`. */
export type Endpoint = { host: string; port: number } | { path: string };

export const DEFAULT_PORT = 6379;
export const DEFAULT_SENTINEL_PORT = 26379;
export const DEFAULT_SSH_PORT = 22;

/** Far more than a host name or a socket's path can have. */
const MAX_ADDRESS_CHARACTERS = 1024;
const HOST_AND_PORT = /^(?:\[([0-9a-f:.]+(?:%[\w.-]+)?)\]|([\p{L}\p{N}_][\p{L}\p{N}_.-]*))(?::(\d+))?$/iu;

export function parseAddress(text: string, defaultPort?: number): Endpoint | null {
  if (text.length > MAX_ADDRESS_CHARACTERS) return null;
  if (text.startsWith("/")) return { path: text };
  const match = HOST_AND_PORT.exec(text);
  const host = match?.[1] ?? match?.[2];
  const port = match?.[3] ? Number(match[3]) : defaultPort;
  return host && port && port <= 65535 ? { host, port } : null;
}

export function formatAddress(endpoint: Endpoint): string {
  if ("path" in endpoint) return endpoint.path;
  return `${endpoint.host.includes(":") ? `[${endpoint.host}]` : endpoint.host}:${endpoint.port}`;
}

export interface AddressMapping {
  from: string;
  to: string;
}

/** Applies NAT mappings. A whole address wins over a bare host, and a bare `to` host keeps the port. */
export function mapAddress(address: string, mappings: readonly AddressMapping[]): string {
  const endpoint = parseAddress(address);
  if (!endpoint || "path" in endpoint) return address;
  const mapping =
    mappings.find(({ from }) => from === address) ?? mappings.find(({ from }) => from === endpoint.host);
  const mapped = mapping && parseAddress(mapping.to, endpoint.port);
  return mapped ? formatAddress(mapped) : address;
}
