import { HotsetError } from "@/lib/errors";
import type { Target } from "@/lib/schemas/connection";
import { DEFAULT_PORT, formatAddress } from "./address";
import { parseUrl } from "./parse-url";
import { parseDb } from "./values";

/** Splits as a POSIX shell does, without expanding anything. */
function shellWords(line: string): string[] {
  const word = /(?:'[^']*'|"(?:\\.|[^"\\])*"|\\.|[^\s'"\\])+/gs;
  const joined = line.replace(/\\\r?\n/g, " ");
  if (joined.replace(word, "").trim() !== "") {
    throw new HotsetError("invalid", "The redis-cli line has a quote that is never closed.");
  }
  return (joined.match(word) ?? []).map((quoted) =>
    quoted.replace(
      /'([^']*)'|"((?:\\.|[^"\\])*)"|\\(.)/gs,
      (_, single?: string, double?: string, escaped?: string) =>
        single ?? double?.replace(/\\(["\\$`])/g, "$1") ?? escaped ?? "",
    ),
  );
}

const VALUE_FLAGS: Record<string, (value: string) => Partial<Target>> = {
  "-u": parseUrl,
  "-s": (path) => ({ addresses: [path] }),
  "-n": (db) => ({ db: parseDb(db) }),
  "-a": (password) => ({ password }),
  "--pass": (password) => ({ password }),
  "--user": (username) => ({ username }),
  "--cacert": (tlsCa) => ({ tlsCa }),
  "--cert": (tlsCert) => ({ tlsCert }),
  "--key": (tlsKey) => ({ tlsKey }),
  "--sni": (tlsServerName) => ({ tlsServerName }),
};

/** These change how redis-cli prints or routes, not where it connects. */
const IGNORED_FLAGS = new Set(["-c", "-2", "-3", "--raw", "--no-raw", "--no-auth-warning", "--askpass"]);

const PROGRAM = /^(?:[$>]\s+)?(?:REDISCLI_AUTH=.*\s)?(?:[\w./-]*\/)?(?:redis|valkey)-cli(?:\s|$)/s;

export function isCliLine(text: string): boolean {
  return PROGRAM.test(text);
}

export function parseCliLine(line: string): Partial<Target> {
  const words = shellWords(line.replace(/^[$>]\s+/, ""));
  const fields: Partial<Target> = {};
  if (words[0]?.startsWith("REDISCLI_AUTH=")) fields.password = words.shift()?.replace("REDISCLI_AUTH=", "");
  words.shift();

  let host = "127.0.0.1";
  let port = String(DEFAULT_PORT);
  let tls = false;
  // The first word that is not a flag starts a command, which is no part of the address.
  for (let flag = words.shift(); flag?.startsWith("-"); flag = words.shift()) {
    const value = () => {
      const next = words.shift();
      if (next === undefined) throw new HotsetError("invalid", `${flag} needs a value.`);
      return next;
    };
    const read = VALUE_FLAGS[flag];
    if (read) Object.assign(fields, read(value()));
    else if (flag === "-h") host = value();
    else if (flag === "-p") port = value();
    else if (flag === "--tls") tls = true;
    else if (flag === "--insecure") fields.tlsVerify = false;
    else if (!IGNORED_FLAGS.has(flag)) {
      // Only the flag's name: a password may be glued to it, as in -asecret.
      const name = /^(?:--[a-z-]+|-.)/.exec(flag)?.[0] ?? "-";
      throw new HotsetError("invalid", `Cannot read the redis-cli flag ${name} as written. Remove it.`);
    }
  }
  const addresses = fields.addresses ?? [formatAddress({ host, port: Number(port) })];
  return { ...fields, addresses, tls: tls || fields.tls };
}
