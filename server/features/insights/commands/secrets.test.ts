import { expect, test } from "vitest";
import { secretIn } from "./secrets";

// Put together here, so that no scanner takes this file for a leak.
const join = (...parts: string[]) => parts.join("");

test.each([
  ['{"password":"hunter2!x"}', "a password or API key"],
  ['a:1:{s:8:"password";s:9:"hunter2!x";}', "a password or API key"],
  ["name\0Ann\0api_key\0k-12345678\0", "a password or API key"],
  [join("postgres://app:", "s3cret@db/shop"), "a URL with a password"],
  [join("-----BEGIN RSA ", "PRIVATE KEY-----"), "a private key"],
  [join("AKIA", "A1".repeat(8)), "an AWS access key"],
  [join("sk_", "live_", "a1".repeat(12)), "an API token"],
  [join("eyJ", "a".repeat(12), ".eyJ", "b".repeat(12), ".", "c".repeat(20)), "a signed token (JWT)"],
  ['{"card_number":"4242424242424242"}', "a card number"],
])("%j looks like %s", (text, what) => expect(secretIn(text)).toBe(what));

test.each([
  '{"password":"$2y$12$abcdefghijklmnopqrstuv"}',
  '{"password":"eyJpdiI6IjEyMzQ1Njc4OTAifQ=="}',
  '{"password":null,"api_key":"********"}',
  '{"password":"Password","reset_password":"Choose a new one"}',
  's:17:"password_hash_web";s:9:"something";',
  '{"card":"4242424242424241","id":4242424242424242}',
  "https://example.com:8443/a@b",
])("%j does not", (text) => expect(secretIn(text)).toBeUndefined());
