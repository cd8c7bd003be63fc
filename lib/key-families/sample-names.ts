import { type Random, randomInt, skewedRank } from "@/lib/random";

// Makes key names of the kinds that applications use, for tests and benchmarks.

const LOWER = "abcdefghijklmnopqrstuvwxyz";
const BASE36 = `${LOWER}0123456789`;
const BASE62 = BASE36 + LOWER.toUpperCase();
const WORDS =
  `best bread book child coffee guide ideas make new travel garden red shoes cheap home how kitchen
  light market night office phone quick river summer table under village water winter yellow zoo art bike
  city desk easy film green house`.split(/\s+/);
const FIRST_NAMES = "anna ben carla dev emma finn george hana ivan jo kim li maria noah omar paula".split(
  " ",
);
const LAST_NAMES = "muller patel silva ito smith chen garcia novak khan rossi berg okafor".split(" ");

/** For each kind of name, its family and a function that makes one. */
export function nameKinds(random: Random): Record<string, [family: string, make: () => string]> {
  const below = (limit: number) => randomInt(random, limit);
  const oneOf = (items: string | string[]) => items[below(items.length)] ?? "";
  const some = (least: number, most: number, make: () => string) =>
    Array.from({ length: least + below(most - least + 1) }, make);
  const text = (alphabet: string, length: number) => some(length, length, () => oneOf(alphabet)).join("");
  const hex = (length: number) => text("0123456789abcdef", length);
  const base64 = (bytes: number) => btoa(some(bytes, bytes, () => String.fromCharCode(below(256))).join(""));
  const base64Url = (length: number) => text(`${BASE62}-_`, length);
  const word = () => oneOf(WORDS);
  const slug = () => some(2, 6, () => (below(12) ? word() : `${below(100)}`)).join("-");
  const phrase = () =>
    some(1, 5, () => (below(40) ? word() : oneOf(["15", "ac/dc shirt", "café", "r&b"]))).join(" ");
  const user = () =>
    oneOf(FIRST_NAMES) +
    oneOf(["", ".", "_"]) +
    (below(5) ? oneOf(LAST_NAMES) : "") +
    (below(4) ? below(10_000) : "");
  const query = () =>
    some(1, 4, () =>
      oneOf([`q=${word()}+${word()}`, `page=${below(999)}`, `sort=${word()}`, `tag[]=${slug()}`]),
    ).join("&");
  const path = () =>
    `/${some(0, 4, () => oneOf([word(), slug(), `${below(3000)}`])).join("/")}${below(3) ? "" : `?${query()}`}`;
  const ipv4 = () => some(4, 4, () => `${below(256)}`).join(".");
  const groups = (least: number, most: number) =>
    some(least, most, () => below(65_536).toString(16)).join(":");
  const time = () => new Date(1.79e12 + below(1e9)).toISOString();
  return {
    URLs: ["page:*", () => `page:${oneOf(["https://shop.example.com", "http://localhost:3000"])}${path()}`],
    "URLs without a scheme": ["page:*", () => `page:shop.example.com${path()}`],
    "URLs alone": ["https://*", () => `https://${word()}.example.com${path()}`],
    "locks on URLs": ["page:*:lock", () => `page:https://example.com${path()}:lock`],
    paths: ["cache:GET:*", () => `cache:GET:${path()}`],
    "paths after a prefix": ["__express__*", () => `__express__${path()}`],
    "query strings": ["search:*", () => `search:${query()}`],
    parameters: ["list:*", () => `list:${query().replaceAll("&", ":")}`],
    JSON: [
      "find:*",
      () =>
        `find:${JSON.stringify(below(4) ? { [word()]: { in: [slug(), below(99)] } } : [below(1e6), word()])}`,
    ],
    SQL: ["sql:*", () => `sql:SELECT ${word()} FROM ${word()} WHERE a::text = '${slug()}'`],
    "padded base64": ["gql:*", () => `gql:${base64(32)}`],
    "base64 without padding": ["gql:*", () => `gql:${base64(18)}`],
    "base64 after a prefix": ["etag_*", () => `etag_${base64(20)}`],
    base64url: ["sess:*", () => `sess:${base64Url(32)}`],
    nanoids: ["doc:*:body", () => `doc:${base64Url(21)}:body`],
    "short codes": ["link:*", () => `link:${text(BASE62, 8)}`],
    "short codes in one case": ["link:*", () => `link:${text(BASE36, 6)}`],
    "Stripe's ids": ["stripe:customer:cus_*", () => `stripe:customer:cus_${text(BASE62, 14)}`],
    JWTs: ["deny:*", () => `deny:eyJhbGciOiJIUzI1NiJ9.eyJ${base64Url(30 + below(200))}.${base64Url(43)}`],
    slugs: ["post:*", () => `post:${slug()}`],
    phrases: ["search:*", () => `search:${phrase()}`],
    "user names": ["profile:*", () => `profile:${user()}`],
    "user names with a field": ["user:*:followers", () => `user:${user()}:followers`],
    "e-mail addresses": [
      "account:by-email:*",
      () => `account:by-email:${user()}${oneOf(["", "+news"])}@${word()}.io`,
    ],
    "IP addresses": [
      "rl:*:hits",
      () =>
        `rl:${oneOf([ipv4(), `::ffff:${ipv4()}`, `2001:${groups(7, 7)}`, `fe80::${groups(1, 4)}`, `2a02:${groups(2, 3)}::/56`])}:hits`,
    ],
    "ISO times": [
      "report:*:pdf",
      () => `report:${time().replace(/\..*/, oneOf(["$&", "Z", "+01:00", ""]))}:pdf`,
    ],
    "Django's sessions": [
      ":1:django.contrib.sessions.cache*",
      () => `:1:django.contrib.sessions.cache${text(BASE36, 32)}`,
    ],
    "digests after a word": ["thumbnail*", () => `thumbnail${hex(32)}`],
  };
}

export function distinct(count: number, make: () => string): string[] {
  const names = new Set<string>();
  while (names.size < count) names.add(make());
  return [...names];
}

/** The names in the orders in which they might arrive. In the last, a few of them come again and again. */
export function arrivals(random: Random, names: string[]): Record<string, string[]> {
  const sorted = names.toSorted();
  const skewed = names.flatMap((name) => [names[skewedRank(random, names.length)] ?? name, name]);
  return { random: names, sorted, reversed: sorted.toReversed(), skewed };
}
