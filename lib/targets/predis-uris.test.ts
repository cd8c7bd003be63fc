import { expect, test } from "vitest";
import { formatAddress } from "./address";
import recorded from "./fixtures/predis-uris.json";
import { parseTarget } from "./parse-target";
import type { Reading } from "./readings";

interface Parameters {
  scheme?: string;
  host?: string;
  port?: number | string;
  path?: string;
  database?: number | string;
  username?: string;
  password?: string;
  user?: string;
  pass?: string;
  ssl?: { verify_peer: number | string; cafile: string };
}

/** The target that a client with these parameters talks to. */
function targetOf({ scheme = "tcp", host = "", port = 6379, path, ssl, ...login }: Parameters) {
  const isWebdis = scheme.startsWith("http");
  return {
    kind: isWebdis ? "webdis" : "direct",
    addresses: [scheme === "unix" ? path : formatAddress({ host, port: Number(port) })],
    tls: ["tls", "rediss", "https"].includes(scheme),
    tlsVerify: String(ssl?.verify_peer) !== "0",
    tlsCa: ssl?.cafile ?? "",
    db: Number(login.database ?? 0),
    username: (isWebdis ? login.user : login.username) ?? "",
    password: (isWebdis ? login.pass : login.password) ?? "",
  };
}

/** Where Predis departs from the standard reading, Hotset sides with Laravel, and remembers the other. */
const AS_LARAVEL: Record<string, Reading> = {
  "tcp://app:invented@cache.invalid:6379/4": "ignored",
  "tls://:invented@cache.invalid:6380/1": "ignored",
  "redis://:p%40ss%2Fw%23rd@cache.invalid": "percent",
};

/** Strings of which neither makes anything that could connect as meant. */
const OWN_READING: Record<string, object> = {
  "redis://invented@cache.invalid": { username: "", password: "invented", otherReadings: ["lone-word"] },
  "redis://:pa/ss@cache.invalid:6379": { addresses: ["cache.invalid:6379"], password: "pa/ss" },
  "cache.invalid": { addresses: ["cache.invalid:6379"] },
  "https://webdis.invalid": { kind: "webdis", tls: true, addresses: ["webdis.invalid:443"] },
};

/** Predis guesses a database from the first three, and Laravel another. */
const REFUSED: Record<string, RegExp> = {
  "redis://cache.invalid/3/extra": /database must be a number/,
  "redis://cache.invalid/12abc": /database must be a number/,
  "redis://cache.invalid/abc": /database must be a number/,
  "tcp://cache.invalid:99999": /port from 1 to 65535/,
  "tcp://cache.invalid:port": /port from 1 to 65535/,
  "tcp://": /must be host:port/,
  "ftp://cache.invalid": /does not know ftp/,
};

test.each(recorded.cases)("$uri", ({ uri, predis, laravel }) => {
  if (uri in REFUSED) return expect(() => parseTarget(uri)).toThrow(REFUSED[uri]);
  const expected =
    uri in AS_LARAVEL
      ? { ...targetOf(laravel ?? {}), otherReadings: [AS_LARAVEL[uri]] }
      : (OWN_READING[uri] ?? targetOf(predis ?? {}));
  expect(parseTarget(uri)).toMatchObject(expected);
});
