import { HotsetError } from "@/lib/errors";
import { type Profile, type SecretField, type Target, targetSchema } from "@/lib/schemas/connection";
import { parseOrExplain } from "@/lib/schemas/explain";
import { DEFAULT_PORT, DEFAULT_SENTINEL_PORT, formatAddress, parseAddress } from "@/lib/targets/address";
import { parseDb, parseMappings, parseSshHost, parseWeights } from "@/lib/targets/values";

/** A target as the form holds it, with its lists and numbers as the text being typed. */
export interface TargetDraft extends Omit<Target, "addresses" | "db" | "addressMap" | "weights"> {
  weights: string;
  addresses: string;
  db: string;
  addressMap: string;
}

export interface Draft extends Omit<Profile, "target">, TargetDraft {
  /** Stored secrets that the user has not replaced. The browser never sees their values. */
  keepSecrets: SecretField[];
}

export interface DraftProps {
  draft: Draft;
  change: (fields: Partial<Draft>) => void;
}

type TextField = { [K in keyof Draft]: string extends Draft[K] ? K : never }[keyof Draft] & string;

/** The props that tie a text box to a field of the draft. */
export const bind = ({ draft, change }: DraftProps, field: TextField) => ({
  value: draft[field],
  onChange: ({ target }: { target: { value: string } }) => change({ [field]: target.value }),
});

export function toTargetDraft(target: Target): TargetDraft {
  return {
    ...target,
    addresses: target.addresses.join(", "),
    db: String(target.db),
    weights: target.weights.join(", "),
    addressMap: target.addressMap.map(({ from, to }) => `${from}=${to}`).join("\n"),
  };
}

export const EMPTY_DRAFT: Draft = {
  ...toTargetDraft(targetSchema.parse({ addresses: ["/"] })),
  addresses: "",
  name: "",
  environment: null,
  readOnly: false,
  keepSecrets: [],
};

function parseAddresses({ addresses, kind }: TargetDraft): string[] {
  const typed = addresses
    .split(",")
    .map((text) => text.trim())
    .filter(Boolean);
  if (typed.length === 0) throw new HotsetError("invalid", "Enter an address, such as localhost:6379.");
  return typed.map((text) => {
    const endpoint = parseAddress(text, kind === "sentinel" ? DEFAULT_SENTINEL_PORT : DEFAULT_PORT);
    if (endpoint) return formatAddress(endpoint);
    throw new HotsetError(
      "invalid",
      "An address must be host:port, [::1]:port or a socket's path. Paste a whole URL into the first box.",
    );
  });
}

/** Throws an error that names what is wrong. */
export function toTarget(draft: TargetDraft): Target {
  if (draft.kind === "sentinel" && draft.service.trim() === "") {
    throw new HotsetError("invalid", "Enter the name of the service that the sentinels watch.");
  }
  return parseOrExplain(targetSchema, {
    ...draft,
    addresses: parseAddresses(draft),
    service: draft.service.trim(),
    db: parseDb(draft.db.trim() || "0"),
    addressMap: parseMappings(draft.addressMap),
    weights: draft.kind === "sharded" ? parseWeights(draft.weights) : [],
    sshAddress: draft.sshAddress.trim() && parseSshHost(draft.sshAddress.trim()),
    sshUsername: draft.sshUsername.trim(),
    sshFingerprint: draft.sshFingerprint.trim(),
  });
}
