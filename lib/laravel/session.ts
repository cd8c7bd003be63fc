import { type Entry, entriesOf, isType, textOf, type Value, valueAt } from "@/lib/decode/value";

const MASK = "••••••••";

const SECRET_NAME =
  /token|secret|passw|pwd|api.?key|private.?key|csrf|xsrf|nonce|verifier|jwt|otp\b|recovery|credential|authorization|signature|^state$/i;
/** A JWT, a long random word, or a secret in a query string. */
const SECRET_TEXT =
  /\beyJ[\w.+/=-]{16,}|[A-Za-z0-9]{32,}|(?<=[?&]\w{0,24}(?:token|secret|key|code|signature)=)[^&#]+/gi;
/** PHP or JSON inside a string. */
const NESTED = /^(?:[aOC]:\d+:|[{[])/;

/** Laravel's envelope is JSON in base64, and begins with its IV. */
export function isEncrypted(value: Value | undefined): boolean {
  if (typeof value === "string") return value.startsWith("eyJpdiI6");
  return ["iv", "value", "mac"].every((field) => valueAt(value, field) !== undefined);
}

const maskUnder = (name: Value, value: Value): Value =>
  value !== null && SECRET_NAME.test(textOf(name) ?? "") ? MASK : maskTokens(value);

/** Hides what would let a reader act as the user. What cannot be looked into is hidden whole. */
export function maskTokens(value: Value): Value {
  if (typeof value === "string")
    return NESTED.test(value) && SECRET_NAME.test(value) ? MASK : value.replace(SECRET_TEXT, MASK);
  if (Array.isArray(value)) return value.map(maskTokens);
  if (isType(value, "map"))
    return { ...value, entries: value.entries.map(([name, item]): Entry => [name, maskUnder(name, item)]) };
  if (isType(value, "object"))
    return {
      ...value,
      props: value.props.map((prop) => ({ ...prop, value: maskUnder(prop.name, prop.value) })),
    };
  if (value === null || typeof value === "boolean") return value;
  return ["int", "float", "enum", "ref", "timestamp"].includes(value.type) ? value : MASK;
}

/** One for each guard that is logged in. Native sessions have no rule, so the usual names are tried. */
export function userIdsIn(session: Value): string[] {
  const ids = entriesOf(session)
    .filter(([name]) => /^(login_.+_[0-9a-f]{40}|user_?id|uid)$/i.test(textOf(name) ?? ""))
    .map(([, id]) => id);
  return [...new Set([...ids, valueAt(session, "user", "id")].flatMap((id) => textOf(id) ?? []))];
}
