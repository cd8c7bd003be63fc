import { HotsetError } from "@/lib/errors";
import { formatSize } from "@/lib/format";
import { type Environment, type Profile, profileSchema } from "@/lib/schemas/connection";
import { parseOrExplain } from "@/lib/schemas/explain";
import { DEFAULT_PORT, formatAddress, parseAddress } from "@/lib/targets/address";
import { brokenLine, NOT_UTF8, parseDotenv, type Variable } from "./dotenv";

const MAX_ENV_BYTES = 256 * 1024;

export function requireEnvSize(bytes: number): void {
  if (bytes > MAX_ENV_BYTES)
    throw new HotsetError("limit", `It is larger than ${formatSize(MAX_ENV_BYTES)}, so it is not a .env.`);
}

const ENVIRONMENTS: [RegExp, Environment][] = [
  [/^(prod|live)/i, "production"],
  [/^stag/i, "staging"],
  [/^(local|dev)/i, "development"],
];

/** The variables as Laravel's `env()` gives them to code that wants text. */
class Env {
  constructor(private readonly variables: Map<string, Variable>) {}

  get(name: string): string | undefined {
    const value = this.variables.get(name)?.value;
    if (value === undefined) return undefined;
    if (value.includes("\ufffd")) throw this.wrong(name, NOT_UTF8);
    const literal = /^(?:(null|false|empty|true)|\((null|false|empty|true)\))$/i.exec(value);
    if (literal) return /true/i.test(value) ? "1" : "";
    return /^(["'])(.*)\1$/s.exec(value)?.[2] ?? value;
  }

  number(name: string, fallback: number, max = 2_147_483_647): number {
    const text = this.get(name)?.trim();
    if (!text) return fallback;
    if (/^\d+$/.test(text) && Number(text) <= max) return Number(text);
    throw this.wrong(name, `must be a whole number up to ${max}.`);
  }

  wrong(name: string, problem: string): HotsetError {
    return brokenLine(this.variables.get(name)?.line ?? 0, `${name} ${problem}`);
  }
}

/** PHP leaves a `%` alone unless two hex digits follow it. */
const percentDecode = (text: string) => text.replace(/(%[0-9a-f]{2})+/gi, decodeURIComponent);

/** Only the parts that REDIS_URL has: each overrides its own variable. */
function readUrl(env: Env) {
  const text = env.get("REDIS_URL");
  if (!text) return {};
  try {
    const url = new URL(text);
    const db = url.searchParams.get("database") ?? url.pathname.slice(1);
    if (!/^(rediss?|tcp|tls):$/.test(url.protocol) || !url.hostname || !/^\d*$/.test(db)) throw new Error();
    return {
      tls: url.protocol === "rediss:" || url.protocol === "tls:",
      host: url.hostname,
      port: url.port ? Number(url.port) : undefined,
      username: percentDecode(url.username) || undefined,
      password: percentDecode(url.password) || undefined,
      db: db ? Number(db) : undefined,
    };
  } catch {
    throw env.wrong("REDIS_URL", "must look like redis://user:password@host:6379/0, percent-encoded.");
  }
}

function readAddress(env: Env, url: ReturnType<typeof readUrl>) {
  const given = url.host ?? (env.get("REDIS_HOST")?.trim() || "127.0.0.1");
  const [, scheme = env.get("REDIS_SCHEME") ?? "", host = ""] = /^(?:(\w+):\/\/)?(.*)$/s.exec(given) ?? [];
  const port = host.startsWith("/") ? 0 : (url.port ?? env.number("REDIS_PORT", DEFAULT_PORT, 65_535));
  const endpoint = parseAddress(/^[^[]*:.*:/.test(host) ? `[${host}]` : host, port || DEFAULT_PORT);
  if (!endpoint) throw env.wrong(url.host ? "REDIS_URL" : "REDIS_HOST", "does not name a host or a socket.");
  return { addresses: [formatAddress(endpoint)], tls: url.tls ?? /^(tls|ssl|rediss)$/i.test(scheme) };
}

/** The connection that a Laravel app's .env describes. Nothing else in the file reaches the result. */
export function profileFromEnv(text: string): Profile {
  requireEnvSize(text.length);
  const env = new Env(parseDotenv(text));
  const stage = env.get("APP_ENV")?.normalize("NFKC").trim() ?? "";
  const url = readUrl(env);
  const defaultDb = url.db ?? env.number("REDIS_DB", 0);
  const cacheDb = url.db ?? env.number("REDIS_CACHE_DB", 1);
  const dbOf = (variable: string, usual: string) =>
    (env.get(variable) || usual) === "cache" ? cacheDb : defaultDb;
  const appName = env.get("APP_NAME") ?? "laravel";
  return parseOrExplain(profileSchema, {
    name: (env.get("APP_NAME")?.trim() || "Laravel").slice(0, 100),
    environment: ENVIRONMENTS.find(([pattern]) => pattern.test(stage))?.[1],
    target: {
      ...readAddress(env, url),
      db: defaultDb,
      username: url.username ?? env.get("REDIS_USERNAME"),
      password: url.password ?? env.get("REDIS_PASSWORD"),
    },
    laravel: {
      appName,
      redisPrefix: env.get("REDIS_PREFIX"),
      cachePrefix: env.get("CACHE_PREFIX"),
      defaultDb,
      cacheDb: dbOf("REDIS_CACHE_CONNECTION", "cache"),
      sessionDb: dbOf("SESSION_CONNECTION", "default"),
      lockDb: dbOf("REDIS_CACHE_LOCK_CONNECTION", "default"),
    },
  });
}
