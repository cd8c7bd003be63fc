import { resolve } from "node:path";
import { parseArgs } from "node:util";
import envPaths from "env-paths";
import { HotsetError, toProblem } from "@/lib/errors";
import type { Target, Topology } from "@/lib/schemas/connection";
import { parseTarget } from "@/lib/targets/parse-target";
import { readLaravelEnv } from "./laravel-env";

const DEFAULT_PORT = 4637;
const TOPOLOGIES: Topology[] = ["single", "cluster", "sentinel"];

/** Each flag can also be set by HOTSET_ and its name, such as HOTSET_DATA_DIR. */
export const FLAGS = {
  port: {
    type: "string",
    value: "<number>",
    help: `Port to listen on (default ${DEFAULT_PORT}; 0 picks a free one)`,
  },
  host: {
    type: "string",
    value: "<address>",
    help: "Address to listen on (default 127.0.0.1); any other needs a login",
  },
  password: { type: "string", value: "<text>", help: "Require a login with this password" },
  "public-url": { type: "string", value: "<url>", help: "The address behind a reverse proxy; needs a login" },
  "read-only": { type: "boolean", value: "", help: "Refuse every write, on all connections" },
  demo: {
    type: "string",
    value: "[single|cluster|sentinel]",
    help: "Start throwaway Redis with a simulated shop",
  },
  laravel: { type: "string", value: "<.env>", help: "Take the connection from a Laravel app's .env" },
  "redis-server": { type: "string", value: "<path>", help: "The redis-server to use for throwaway servers" },
  "data-dir": { type: "string", value: "<path>", help: "Where connections and history are kept" },
  "cache-dir": { type: "string", value: "<path>", help: "Where a downloaded Redis is kept" },
  "no-open": { type: "boolean", value: "", help: "Do not open a browser" },
  help: { type: "boolean", short: "h", value: "", help: "Show this help" },
  version: { type: "boolean", short: "v", value: "", help: "Show the version" },
} as const;
type Flag = keyof typeof FLAGS;

const isFlag = (name: string): name is Flag => Object.hasOwn(FLAGS, name);
const invalid = (message: string) => new HotsetError("invalid", message);

/** Gives `--demo` its optional value, which parseArgs cannot express. */
function withDemoValue(args: string[]): string[] {
  return args.map((arg, at) =>
    arg === "--demo" && !/^[a-z]+$/.test(args[at + 1] ?? "") ? "--demo=single" : arg,
  );
}

function readArgs(args: string[]) {
  const { tokens, positionals } = parseArgs({
    args: withDemoValue(args),
    options: FLAGS,
    strict: false,
    tokens: true,
  });
  const given = new Map<Flag, string>();
  for (const token of tokens) {
    if (token.kind !== "option") continue;
    if (!isFlag(token.name)) throw invalid(`Unknown option ${token.rawName}. See hotset --help.`);
    const { type, value } = FLAGS[token.name];
    if (type === "string" && (!token.value || (!token.inlineValue && token.value.startsWith("--")))) {
      throw invalid(`${token.rawName} needs a value: ${token.rawName} ${value}`);
    }
    given.set(token.name, token.value ?? "true");
  }
  return { given, positionals };
}

function parsePort(text = String(DEFAULT_PORT)): number {
  if (/^\d+$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw invalid(`--port must be a number from 0 to 65535, not "${text}".`);
}

function parsePublicUrl(text: string | undefined): URL | undefined {
  if (text === undefined) return undefined;
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url || !/^https?:$/.test(url.protocol))
    throw invalid("--public-url must be a full address, such as https://hotset.example.com.");
  // The path is written into the built scripts, so it must need no escaping.
  if (!/^(\/[\w~-][\w.~-]*)*\/?$/.test(url.pathname) || /^\/(api|_next|login)(\/|$)/.test(url.pathname)) {
    throw invalid(
      "The path of --public-url may hold letters, digits and . _ ~ -, and cannot begin with /api, /login or /_next.",
    );
  }
  return url;
}

function parseDemo(text: string | undefined): Topology | undefined {
  const topology = TOPOLOGIES.find((name) => name === text);
  if (text === undefined || topology) return topology;
  throw invalid(`--demo takes ${TOPOLOGIES.join(", ")} or nothing, not "${text}".`);
}

function parseTargets(texts: string[]): Target[] {
  return texts.map((text, at) => {
    try {
      return parseTarget(text);
    } catch (error) {
      throw invalid(`Target ${at + 1}: ${toProblem(error).message}`);
    }
  });
}

export function parseOptions(args: string[], env: NodeJS.Dict<string>) {
  const { given, positionals } = readArgs(args);
  const text = (flag: Flag) =>
    given.get(flag) ?? (env[`HOTSET_${flag.toUpperCase().replaceAll("-", "_")}`] || undefined);
  const isOn = (flag: Flag) => {
    const value = text(flag) ?? "false";
    // A typo must not leave --read-only off in silence.
    if (!/^(true|false|1|0|yes|no)$/i.test(value))
      throw invalid(`--${flag} must be true or false, not "${value}".`);
    return /^(true|1|yes)$/i.test(value);
  };
  const paths = envPaths("hotset", { suffix: "" });
  return {
    help: given.has("help"),
    version: given.has("version"),
    targets: parseTargets(positionals.length > 0 ? positionals : (env.HOTSET_TARGETS?.match(/\S+/g) ?? [])),
    port: parsePort(text("port")),
    host: (text("host") ?? "127.0.0.1").replace(/^\[(.*)\]$/, "$1"),
    password: text("password"),
    publicUrl: parsePublicUrl(text("public-url")),
    readOnly: isOn("read-only"),
    demo: parseDemo(text("demo")),
    laravel: readLaravelEnv(text("laravel")),
    redisServer: text("redis-server"),
    dataDir: resolve(text("data-dir") ?? paths.data),
    cacheDir: resolve(text("cache-dir") ?? paths.cache),
    open: !isOn("no-open"),
  };
}

export type Options = ReturnType<typeof parseOptions>;
