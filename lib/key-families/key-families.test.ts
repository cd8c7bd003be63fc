import { createHash } from "node:crypto";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { randomInt, seededRandom } from "@/lib/random";
import { familiesOf, KeyFamilies, OTHER_FAMILIES } from "./key-families";

const random = seededRandom(7);
const LETTERS = "abcdefghijklmnopqrstuvwxyz";
const BASE62 = `${LETTERS}${LETTERS.toUpperCase()}0123456789`;
const text = (alphabet: string, length: number) =>
  Array.from({ length }, () => alphabet[randomInt(random, alphabet.length)]).join("");
const word = () => text("ghiklmnoprstuvw", 7);
const times = <T>(count: number, make: (index: number) => T) =>
  Array.from({ length: count }, (_, at) => make(at));
const shuffled = <T>(items: T[]) =>
  items
    .map((item) => ({ item, order: random() }))
    .sort((a, b) => a.order - b.order)
    .map(({ item }) => item);

function counting(maxBranches?: number) {
  return new KeyFamilies(
    {
      create: () => ({ keys: 0 }),
      merge(into, from) {
        into.keys += from.keys;
      },
    },
    maxBranches,
  );
}

function count(names: (string | Uint8Array)[], families = counting()): Record<string, number> {
  for (const name of names) families.tallyOf(Buffer.from(name)).keys++;
  return Object.fromEntries(families.snapshot().families.map(({ prefix, tally }) => [prefix, tally.keys]));
}

describe("ids are known by their spelling", () => {
  test.each([
    ["user:42", "user:*"],
    ["user:42:cart", "user:*:cart"],
    ["user_42_cart", "user_*_cart"],
    ["user.42.cart", "user.*.cart"],
    ["api/v2/orders/42", "api/v2/orders/*"],
    ["lock|42|write", "lock|*|write"],
    ["job-3f2504e0-4f89-abcd-9a0c-0305e82c3301-log", "job-*-log"],
    ["event:01ARZ3NDEKTSV4RRFFQ69G5FAV", "event:*"],
    ["stats:2026-12-18:views", "stats:*:views"],
    ["stats:2026-12-18T20:15:00Z", "stats:*"],
    ["reset:jane.doe-1+x@mail.example.com:sent", "reset:*:sent"],
    ["app-cache-jane@example.com|192.0.2.1:timer", "app-cache-*|*:timer"],
    ["login:2001:db8::8a2e:370:timer", "login:*:timer"],
    ["{user:42}:cart", "{user:*}:cart"],
    ["cus_NffrFeUfNV2Hib9XaZ", "cus_*"],
    ["link:V1StGXR8_Z5jdHi6B-myT", "link:*"],
    ["laravel-database-27321d98ab470bcfae0e19b855c1f862", "laravel-database-*"],
    ["laravel-cache-NFRCtiqcwWrCUkVitXU8Mb9WFN2eja8w4kxeG2bN", "laravel-cache-*"],
    ["laravel-cache-9fd5c8f95fdf23cd31ad53a328fa8808ddb36acc:sku:1001", "laravel-cache-*:sku:*"],
    ["laravel_unique_job:App\\Jobs\\SyncStock:sku-1001", "laravel_unique_job:App\\Jobs\\SyncStock:sku-*"],
    ["clé:日本語:7", "clé:日本語:*"],
    ["12345", "*"],
  ])("%s is %s", (name, prefix) => {
    expect(count([name])).toEqual({ [prefix]: 1 });
  });

  test.each([
    "oauth2:sha256:2fa",
    "getUserProfileByIdV2",
    "OrderItemsByCustomer_ForTheLastMonth",
    "FEATURE_FLAGS_CONFIGURATION",
    "feed:cafe",
    "a::b",
    "",
  ])("%j stays as it is", (name) => {
    expect(count([name])).toEqual({ [name]: 1 });
  });

  test("binary parts fold, and Java's header does not hide the name", () => {
    const latin1 = (name: string) => Buffer.from(name, "latin1");
    const names = ["id:\xff:a", "id:\x00\x01", "\xac\xed\x00\x05t\x00\x06user:1", "\xfe"].map(latin1);
    expect(count(names)).toEqual({ "id:*": 2, "*user:*": 1, "*": 1 });
  });

  test("no token is left behind, though some look like words", () => {
    const names = [
      ...times(5000, () => `laravel-cache-${text(BASE62, 40)}`),
      ...times(5000, () => `link:${text(`${BASE62}-_`, 21)}`),
      ...times(5000, (id) => `etag:${createHash("md5").update(`${id}`).digest("hex").slice(0, 7)}`),
      "laravel-cache-maintenance",
    ];
    expect(count(names)).toEqual({
      "laravel-cache-*": 5000,
      "link:*": 5000,
      "etag:*": 5000,
      "laravel-cache-maintenance": 1,
    });
  });

  test("the glob escapes what the prefix shows as typed", () => {
    expect(familiesOf(["a[1]?:x\\y:7", "a:*"])).toEqual([
      { prefix: "a[*]?:x\\y:*", glob: "a\\[*\\]\\?:x\\\\y:*" },
      { prefix: "a:\\*", glob: "a:\\*" },
    ]);
  });
});

describe("words are known by their company", () => {
  test.each([40, 3000])("%i slugs and user names fold, and families beside them do not", (size) => {
    const names = [
      ...times(size, (at) => `post:${at % 9 ? word() : "the"}-${word()}-${word()}`),
      ...times(size, () => `cache:${word()}:html`),
      ...times(5, (id) => `cache:orders:${id}`),
      ...times(size, () => `app-cache-${word()}`),
      ...times(size, (id) => `player${id}`),
      ...times(4 * size, () => `{${word()}}:cart`),
      "settings:theme",
    ];
    expect(count(shuffled(names))).toEqual({
      "post:*": size,
      "cache:*:html": size,
      "cache:orders:*": 5,
      "app-cache-*": size,
      "player*": size,
      "{*}:cart": 4 * size,
      "settings:theme": 1,
    });
  });

  test("eighty families keep their names", () => {
    const families = times(80, word);
    const names = families.flatMap((family) => times(50, (id) => `app:${family}:${id}`));
    expect(count(shuffled(names))).toEqual(Object.fromEntries(families.map((name) => [`app:${name}:*`, 50])));
  });

  test("one hot key is no family", () => {
    const names = [...times(500, () => "user:ada:cart"), ...times(500, () => `user:${word()}:cart`)];
    expect(count(names)).toEqual({ "user:*:cart": 1000 });
  });

  test("names without a prefix are one family", () => {
    expect(count([...times(1000, word), "user:1"])).toEqual({ "*": 1000, "user:*": 1 });
  });
});

test("what finds no room is counted in the overflow, and known families go on counting", () => {
  const tangle = times(5000, () => times(4, () => text("ghijklmnopqrstuvwxyz", 1)).join(":"));
  const counts = count(["user:1", ...tangle, "user:2"], counting(100));
  expect(Object.keys(counts).length).toBeLessThanOrEqual(100);
  expect(counts["user:*"]).toBe(2);
  expect(counts[OTHER_FAMILIES]).toBeGreaterThan(4000);
  expect(Object.values(counts).reduce((sum, keys) => sum + keys)).toBe(5002);
});

test("a tangle of words leaves room for the families that come after it", () => {
  const tangle = times(30_000, () => `facets:${times(6, () => text("ghijklmn", 1)).join(":")}`);
  const counts = count([...times(50, (id) => `facets:saved:${id}`), ...tangle, "user:1", "user:2"]);
  expect(counts).toEqual({ "facets:saved:*": 50, "facets:*": 30_000, "user:*": 2 });
});

test("a huge name is read only in part", () => {
  expect(count([`sum:${"1+".repeat(500_000)}:total`])).toEqual({ "sum:*": 1 });
});

test("a name is read in place, and a snapshot changes nothing", () => {
  const families = counting();
  families.tallyOf(Buffer.from("$6\r\nuser:1x"), 4, 10).keys++;
  const before = families.snapshot();
  expect(count(["user:2"], families)).toEqual({ "user:*": 2 });
  expect(before.families).toEqual([{ prefix: "user:*", glob: "user:*", tally: { keys: 1 } }]);
});

test("every key is counted once, and its family's glob finds it", () => {
  const piece = fc.oneof(
    fc.constantFrom(
      ..."::/|{}-_.@*[\\",
      "user",
      "42",
      "a.b",
      "2001:db8::1",
      "\xc3\xa9",
      "\xff",
      ...[
        "https://",
        "?q=",
        "&",
        "=",
        "+",
        " ",
        '{"',
        "SELECT ",
        ".com/",
        ":lock",
        ":1:",
        "bull:",
        "v1.2.3",
        "\0tags\0",
      ],
      ...["2026-12-18T20:15", "eyJhbGciOiJIUzI1NiJ9", "9f3c2ab", "3f2504e0-4f89-abcd-9a0c-0305e82c3301"],
      "x".repeat(150),
    ),
    fc.stringMatching(/^[a-zA-Z0-9]{1,20}$/),
  );
  const name = fc.array(piece, { maxLength: 8 }).map((pieces) => Buffer.from(pieces.join(""), "latin1"));
  const property = fc.property(fc.array(name, { maxLength: 600, size: "max" }), (names) => {
    const families = counting();
    // The bytes around a name must make no difference.
    for (const each of names) {
      families.tallyOf(Buffer.concat([Buffer.from("a."), each, Buffer.from(":1/x")]), 2, 2 + each.length)
        .keys++;
    }
    const snapshot = families.snapshot();
    expect(snapshot.families.reduce((sum, { tally }) => sum + tally.keys, 0)).toBe(names.length);
    expect(new Set(snapshot.families.map(({ prefix }) => prefix)).size).toBe(snapshot.families.length);
    for (const each of names) {
      const glob = Buffer.from(snapshot.familyOf(each)?.glob ?? "no family").toString("latin1");
      const source = glob.replace(/\\.|[^\w]/gs, (part) =>
        part === "*" ? ".*" : part.length > 1 ? part : `\\${part}`,
      );
      expect(each.toString("latin1")).toMatch(new RegExp(`^${source}$`, "s"));
    }
  });
  fc.assert(property, { seed: 1, numRuns: 30 });
});
