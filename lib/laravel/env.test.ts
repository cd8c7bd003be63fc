// biome-ignore-all lint/suspicious/noTemplateCurlyInString: that is how a .env refers to a variable.
import { expect, test } from "vitest";
import { decodeTextFile } from "@/lib/text-file";
import { findApps } from "./apps";
import { profileFromEnv } from "./env";
import { cases } from "./fixtures/env-cases.json";

test.each(cases)("$name is read as Laravel reads it", ({ env, resolved }) => {
  if (!resolved.default) return expect(() => profileFromEnv(env)).toThrow(/^Line 1: .*APP_NAME.*space/);
  const { target, laravel } = profileFromEnv(env);
  const wanted: Record<string, unknown> = resolved.default;
  expect(target).toMatchObject({
    addresses: [`${resolved.default.host.replace("tls://", "")}:${wanted.port}`],
    tls: wanted.scheme === "tls" || resolved.default.host.startsWith("tls://"),
    username: wanted.username ?? "",
    password: wanted.password ?? "",
    db: Number(wanted.database),
  });
  const [redis, cache] = [resolved.redisPrefix ?? "", resolved.cachePrefixEffective];
  const cacheDb = Number(resolved.cache.database);
  // The file does not tell the version: one real key does.
  expect(findApps(new Map([[cacheDb, [`${redis}${cache}greeting`]]]), laravel)[0]).toMatchObject({
    redis,
    cache,
    cacheDb,
    defaultDb: target.db,
    sessionDb: resolved.sessionConnection === "cache" ? cacheDb : target.db,
    source: "env",
    matchedKeys: 1,
  });
});

const CLEAN = 'APP_NAME="Café Shop"\nAPP_ENV=production\nREDIS_HOST=cache.invalid\nREDIS_PASSWORD=s3cret\n';

test.each([
  ["a BOM", Buffer.from(`\ufeff${CLEAN}`)],
  ["CRLF", Buffer.from(CLEAN.replaceAll("\n", "\r\n"))],
  ["UTF-16", Buffer.from(`\ufeff${CLEAN}`, "utf16le")],
  ["UTF-16 big-endian without a BOM", Buffer.from(CLEAN, "utf16le").swap16()],
  ["full-width letters", Buffer.from(CLEAN.replace("prod", "ｐｒｏｄ"))],
  ["export", Buffer.from(CLEAN.replace(/^(?=.)/gm, "export "))],
  ["quotes and comments", Buffer.from(CLEAN.replace("s3cret", "'s3cret'  # rotated"))],
  ["references", Buffer.from(`ZONE=invalid\n${CLEAN.replace("cache.invalid", '"cache.${ZONE}"')}`)],
  ["a value of several lines", Buffer.from(`${CLEAN}KEY="-----\nREDIS_HOST=no\n-----"\n`)],
])("a file with %s reads as the clean one", (_, content) => {
  expect(profileFromEnv(decodeTextFile(content))).toEqual(profileFromEnv(CLEAN));
});

test.each([
  ['A=1\n\nB="hunter2\nC=3', /^Line 3: .* B lacks its closing quote/],
  ['A="hunter2\nB="x"', /^Line 1: .* A lacks its closing quote/],
  ["A=1\r\nhunter2 hunter2", /^Line 2: expected NAME=value/],
  ['A="hunter2\\q"', /^Line 1: .* unknown escape/],
  ["#\nREDIS_PORT=hunter2", /^Line 2: REDIS_PORT must be a whole number/],
  ["REDIS_URL=mysql://a:hunter2@db.invalid", /^Line 1: REDIS_URL/],
  ["REDIS_HOST=${NOT_SET}", /^Line 1: REDIS_HOST/],
  ["REDIS_PASSWORD=hunter2\ufffd", /^Line 1: .* not UTF-8/],
  ['A="hunter2\ufffd\\\ufffd"', /^Line 1: .* not UTF-8/],
  [`A=hunter2\n${"A=${A}${A}\n".repeat(40)}`, /^Line \d+: .* too long/],
])("%j names its line and not its value", (text, message) => {
  expect(() => profileFromEnv(text)).toThrow(message);
  expect(() => profileFromEnv(text)).not.toThrow(/hunter2/);
});

test("keeps no other secret, and labels production", () => {
  const profile = profileFromEnv(`${CLEAN}APP_KEY=base64:hunter2\nDB_PASSWORD=hunter2\n`);
  expect(JSON.stringify(profile)).not.toContain("hunter2");
  expect(profile).toMatchObject({ name: "Café Shop", environment: "production" });
});

test.each([
  ["/run/redis.sock", "/run/redis.sock"],
  ["unix:///run/redis.sock", "/run/redis.sock"],
  ["::1", "[::1]:7000"],
])("REDIS_HOST may be %s", (host, address) => {
  expect(profileFromEnv(`REDIS_HOST=${host}\nREDIS_PORT=7000`).target.addresses).toEqual([address]);
});
