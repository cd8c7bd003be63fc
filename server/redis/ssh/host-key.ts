import type { Target } from "@/lib/schemas/connection";
import { ConnectError } from "@/server/redis/connect-error";
import type { KnownKey } from "./known-hosts";

/** A first meeting: the user may accept the key. A key that has changed gets no such offer. */
export class UnknownHostKey extends ConnectError {
  constructor(
    address: string,
    readonly fingerprint: string,
  ) {
    super(
      "ssh",
      `The SSH server ${address} is not in known_hosts. Its host key is ${fingerprint}. If that is the server's, accept it in the form or add ssh_fingerprint= to the URL.`,
      "auth",
    );
  }
}

/** Why the server is not to be trusted, or null. An accepted fingerprint takes the place of known_hosts. */
export function distrust(target: Target, known: KnownKey[], shown: string): ConnectError | null {
  const { sshAddress, sshFingerprint } = target;
  const refuse = (why: string) =>
    new ConnectError("ssh", `The SSH server ${sshAddress} shows the host key ${shown}, ${why}`, "auth");
  if (known.some(({ fingerprint, isRevoked }) => isRevoked && fingerprint === shown))
    return refuse("which known_hosts marks as revoked.");
  const trusted = sshFingerprint
    ? [sshFingerprint]
    : known.filter(({ isRevoked }) => !isRevoked).map(({ fingerprint }) => fingerprint);
  if (trusted.includes(shown)) return null;
  if (trusted.length === 0) return new UnknownHostKey(sshAddress, shown);
  const source = sshFingerprint ? "the accepted fingerprint" : "known_hosts";
  return refuse(
    `which differs from ${source}. Someone may be intercepting the connection, so no login was sent. If the key was replaced, update ${source}.`,
  );
}
