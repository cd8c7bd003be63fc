import { isDeepStrictEqual } from "node:util";
import { HotsetError } from "@/lib/errors";
import { SECRET_FIELDS, type SecretField, type Target } from "@/lib/schemas/connection";

/** A target as the browser may see it, with the names of the secrets that are set. */
export function withoutSecrets(target: Target): { target: Target; secrets: SecretField[] } {
  return {
    target: { ...target, password: "", sentinelPassword: "", tlsKey: "" },
    secrets: SECRET_FIELDS.filter((field) => target[field] !== ""),
  };
}

/** Everything that decides who receives a secret, or who could read it on the way. */
function destinationOf({
  kind,
  addresses,
  service,
  addressMap,
  tls,
  tlsVerify,
  tlsCa,
  tlsServerName,
}: Target) {
  return { kind, addresses, service, addressMap, tls, tlsVerify, tlsCa, tlsServerName };
}

/** Fills in stored secrets, unless the edit would send them somewhere new. */
export function withStoredSecrets(edited: Target, stored: Target, keep: readonly SecretField[]): Target {
  const kept = keep.filter((field) => stored[field] !== "");
  if (kept.length > 0 && !isDeepStrictEqual(destinationOf(edited), destinationOf(stored))) {
    throw new HotsetError(
      "invalid",
      "The address or TLS settings changed, so the saved secrets are not sent there. Enter the password or key again.",
    );
  }
  return { ...edited, ...Object.fromEntries(kept.map((field) => [field, stored[field]])) };
}
