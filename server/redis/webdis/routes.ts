import type { CommandInfo } from "@/server/redis/command-table";

/** How a command travels: in Hotset's script, as a script of its own, or as itself in one of the formats. */
export type Route = "scripted" | "wrapped" | "raw" | "json";

/** Lua cannot pass more on. */
const MAX_SCRIPTED_WORDS = 7900;

const SHARED = "it would change a connection that Webdis shares among its clients";

const REFUSALS: [head: RegExp, reason: string][] = [
  [/^MONITOR\b/, "it would take over a connection that Webdis shares among its clients, or crash Webdis"],
  [/^[PS]?(UN)?SUBSCRIBE\b/, "Hotset sends it only commands that have a single reply"],
  [/^(AUTH|HELLO|RESET|QUIT|READONLY|READWRITE|ASKING|P?SYNC|REPLCONF|SCRIPT DEBUG)\b/, SHARED],
  [/^CLIENT (?!(LIST|KILL|PAUSE|UNPAUSE|UNBLOCK|HELP)$)/, SHARED],
  [/^WATCH\b/, "Webdis gives no client a connection of its own"],
  [/^(FCALL(_RO)?|ROLE|DEBUG|MODULE LIST|FUNCTION (LIST|STATS))\b/, "Webdis would garble its reply"],
  [/^(SHUTDOWN|FAILOVER)\b/, "run it on Redis itself"],
];

/** Scripts may not call these, or need not. Their replies are text, small numbers or lists. */
const RAW =
  /^(PING|INFO|FLUSHALL|FLUSHDB|SAVE|BGSAVE|BGREWRITEAOF|REPLICAOF|SLAVEOF|LOLWUT|CONFIG|CLIENT|ACL|LATENCY|SCRIPT|FUNCTION|MODULE)( (?!HELP$)|$)/;
/** Lua would round their integers beyond 2^53. */
const WIDE = /^((INCR|DECR)(BY)?|HINCRBY|BITFIELD(_RO)?)( |$)/;

export const upper = (word: Buffer | undefined) => word?.toString("latin1", 0, 64).toUpperCase() ?? "";

/** The first two words. */
const headOf = (words: Buffer[]) => words.slice(0, 2).map(upper).join(" ");

function blocks(words: Buffer[], info: CommandInfo | undefined): boolean {
  if (!/^XREAD(GROUP)?$/.test(upper(words[0])))
    return info?.flags.has("blocking") === true || /^WAIT(AOF)?$/.test(upper(words[0]));
  const options = words.map(upper);
  return options.slice(0, options.indexOf("STREAMS")).includes("BLOCK");
}

/** Why the command is never sent, not even as a probe. */
export function whyRefused(words: Buffer[], info: CommandInfo | undefined): string | undefined {
  const head = headOf(words);
  const reason = blocks(words, info)
    ? "waiting would hold up Webdis's other clients"
    : words.length > MAX_SCRIPTED_WORDS
      ? `it takes at most ${MAX_SCRIPTED_WORDS} words there`
      : REFUSALS.find(([pattern]) => pattern.test(head))?.[1];
  return reason && `${info?.name ?? upper(words[0])} is off over Webdis: ${reason}.`;
}

export function routeOf(words: Buffer[]): Route {
  const head = headOf(words);
  if (/^EVAL(_RO)? /.test(head)) return "wrapped";
  if (WIDE.test(head) || head === "SCRIPT EXISTS") return "json";
  return RAW.test(head) ? "raw" : "scripted";
}

export const isWide = (words: Buffer[]) => WIDE.test(headOf(words));

/** Of the commands that travel as themselves, those that depend on the database. */
export const needsDatabase = (words: Buffer[]) => routeOf(words) !== "raw" || upper(words[0]) === "FLUSHDB";
