const FIELD = "password|passwd|(?:client|api|app)[_-]?secret|secret[_-]?key|api[_-]?key";
/** Hashed, encrypted by Laravel, masked, or no value at all. */
const HARMLESS = String.raw`(?!\$\w{1,9}\$|pbkdf2|eyJpdiI6|[\da-f]{32,}\b|[*•x]{4}|\[|(?:null|true|false)\b)`;

const PATTERNS: [what: string, pattern: RegExp][] = [
  ["a private key", /-----BEGIN (?:RSA |EC |DSA |OPENSSH )?PRIVATE KEY-----/],
  ["an AWS access key", /\b(?:AKIA|ASIA)[\dA-Z]{16}\b/],
  [
    "an API token",
    /\b(?:[rs]k_live_\w{10}|gh[opsu]_\w{30}|github_pat_\w{20}|glpat-[\w-]{20}|xox[abp]-\d[\w-]{10})/,
  ],
  ["a signed token (JWT)", /\beyJ[\w-]{8,1000}\.eyJ[\w-]{8,3000}\.[\w-]{16}/],
  ["a URL with a password", /:\/\/[^\s:/@"]{0,64}:[^\s:/@"]{3,128}@\w/],
  // In JSON, in PHP's serialize(), in a query string, and as the field of a hash. Labels have spaces or capitals.
  [
    "a password or API key",
    new RegExp(
      String.raw`(?:${FIELD})(?:"\s?:\s?"|";s:\d+:"|=|\0)(?!password["\0])${HARMLESS}[^\s"&\0]{6,200}(?:["&\0]|$)`,
      "i",
    ),
  ],
];

const CARD = /(?:card|\bpan\b|\bcc)[\w"':;\s\0=-]{0,24}?\b([3-6]\d{3}(?:[ -]?\d){11,12})\b/i;

function passesLuhn(number: string): boolean {
  const digits = [...number.replace(/\D/g, "")].reverse().map(Number);
  const doubled = digits.map((digit, at) => (at % 2 ? (2 * digit) % 9 || digit : digit));
  return doubled.reduce((sum, digit) => sum + digit) % 10 === 0;
}

/** What kind of secret a text seems to hold. A hash's fields and values are joined by NUL. */
export function secretIn(text: string): string | undefined {
  const card = CARD.exec(text)?.[1];
  if (card && passesLuhn(card)) return "a card number";
  return PATTERNS.find(([, pattern]) => pattern.test(text))?.[0];
}
