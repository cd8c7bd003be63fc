import { createHash, createHmac } from "node:crypto";
import { readFile } from "node:fs/promises";
import { homedir } from "node:os";
import { join } from "node:path";
import { DEFAULT_SSH_PORT } from "@/lib/targets/address";

export interface KnownKey {
  type: string;
  fingerprint: string;
  isRevoked: boolean;
}

/** As `ssh-keygen -l` prints it. */
export const fingerprintOf = (key: Buffer) =>
  `SHA256:${createHash("sha256").update(key).digest("base64").replace(/=+$/, "")}`;

function matches(pattern: string, name: string): boolean {
  const [, salt, hash] = /^\|1\|(.+)\|(.+)$/.exec(pattern) ?? [];
  if (salt) return createHmac("sha1", Buffer.from(salt, "base64")).update(name).digest("base64") === hash;
  const source = pattern
    .replace(/[^\w*?]/g, "\\$&")
    .replaceAll("?", ".")
    .replaceAll("*", ".*");
  return new RegExp(`^${source}$`, "i").test(name);
}

/** The keys that a known_hosts file holds for one server. Lines about certificate authorities are passed over. */
function keysIn(text: string, host: string, port: number): KnownKey[] {
  const name = (port === DEFAULT_SSH_PORT ? host : `[${host}]:${port}`).toLowerCase();
  return text.split("\n").flatMap((line) => {
    const words = line.trim().split(/\s+/);
    const isRevoked = words[0] === "@revoked";
    const [hosts = "", type, key] = words.slice(Number(isRevoked));
    if (!type || !key || /^[#@]/.test(hosts)) return [];
    const hits = hosts.split(",").filter((pattern) => matches(pattern.replace(/^!/, ""), name));
    if (hits.length === 0 || hits.some((pattern) => pattern.startsWith("!"))) return [];
    return { type, fingerprint: fingerprintOf(Buffer.from(key, "base64")), isRevoked };
  });
}

export async function knownKeys(host: string, port: number): Promise<KnownKey[]> {
  const paths = [join(homedir(), ".ssh", "known_hosts"), "/etc/ssh/ssh_known_hosts"];
  // A file that cannot be read vouches for nothing.
  const texts = await Promise.all(paths.map((path) => readFile(path, "utf8").catch(() => "")));
  return texts.flatMap((text) => keysIn(text, host, port));
}
