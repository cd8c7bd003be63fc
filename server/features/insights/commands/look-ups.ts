import type { MonitorCommand } from "@/server/redis/resp/monitor-command";

/*
 * Which commands count as hits or misses, as a real server counts them: commands.test.ts checks each
 * rule against one. A hit means that the key existed, even if a field was missing or the type was wrong.
 */

/** Flagged as reads, but they look no key up themselves. */
const NOT_COUNTED = ["MEMORY USAGE", "EVAL_RO", "EVALSHA_RO", "FCALL_RO", "WATCH"];
/** Flagged as writes, and look up their first key. */
const FIRST_KEY = "GETEX GETDEL GETSET COPY SORT GEORADIUS GEORADIUSBYMEMBER XACK XCLAIM XAUTOCLAIM HGETEX";
/** They store a result in their first key, and look up the others. */
export const STORES =
  "BITOP SINTERSTORE SUNIONSTORE SDIFFSTORE ZRANGESTORE ZUNIONSTORE ZINTERSTORE ZDIFFSTORE GEOSEARCHSTORE";

/** How often a command looks up its `nth` key. */
type Rule = (command: MonitorCommand, nth: number) => number;

export function byName<Value>(entries: [names: string, value: Value][]): Map<string, Value> {
  return new Map(entries.flatMap(([names, value]) => names.split(" ").map((name) => [name, value] as const)));
}

/** The position of an option such as NX, at `from` or later; 0 where it is absent. */
export function findOption(command: MonitorCommand, option: string, from: number): number {
  const { data } = command;
  for (let at = from; at < command.count; at++) {
    if (command.size(at) !== option.length) continue;
    const start = command.start(at);
    let same = 0;
    while (same < option.length && ((data[start + same] ?? 0) & ~0x20) === option.charCodeAt(same)) same++;
    if (same === option.length) return at;
  }
  return 0;
}

const RULES = byName<Rule>([
  [FIRST_KEY, (_, nth) => (nth === 0 ? 1 : 0)],
  [STORES, (_, nth) => (nth === 0 ? 0 : 1)],
  ["PFMERGE", () => 1],
  ["XREAD XREADGROUP", () => 2],
  ["SET", (command) => (findOption(command, "GET", 3) ? 1 : 0)],
  ["BITFIELD", (command) => (findOption(command, "SET", 2) || findOption(command, "INCRBY", 2) ? 0 : 1)],
]);
for (const name of NOT_COUNTED) RULES.set(name, () => 0);
const ONCE: Rule = () => 1;
const NEVER: Rule = () => 0;

export const lookUpRule = ({ name, access }: MonitorCommand): Rule =>
  RULES.get(name) ?? (access === "read" ? ONCE : NEVER);

/** No keymiss event tells of OBJECT's misses, and only Valkey has one for HGETEX's. */
export const isSilent = ({ name }: MonitorCommand) => name.startsWith("OBJECT ") || name === "HGETEX";
