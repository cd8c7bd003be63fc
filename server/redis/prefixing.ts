import { HotsetError } from "@/lib/errors";
import type { KeyPrefix } from "@/lib/key-prefix";
import { bundledCommandTable, bytesOf, type CommandTable, findKeys } from "./command-table";
import type { Argument, Command } from "./reply";

/*
 * Where a prefix goes in a command. The command table knows most places, but not patterns, and not that
 * Redis heeds the last of two STORE options. Those commands are read here, option by option, as Redis does.
 */

type Words = readonly Argument[];
type Place = [at: number, kind: "key" | "glob" | "template"];

const STAR = 0x2a;
const upper = (word?: Argument) => bytesOf(word).toString("latin1", 0, 32).toUpperCase();

/** The value of each option that `kinds` names. Null stands for one whose value names no key. */
function optionPlaces(words: Words, from: number, kinds: Record<string, Place[1] | null>): Place[] {
  const places: Place[] = [];
  for (let at = from; at < words.length - 1; at++) {
    const kind = kinds[upper(words[at])];
    if (kind === undefined) continue;
    at++;
    if (kind) places.push([at, kind]);
  }
  return places;
}

function sortPlaces(words: Words): Place[] {
  const options = optionPlaces(words, 2, { BY: "template", GET: "template", STORE: "key" });
  // Without a star, as in BY nosort and GET #, a pattern leads to no key.
  return [[1, "key"], ...options.filter(([at, kind]) => kind === "key" || bytesOf(words[at]).includes(STAR))];
}

const radiusPlaces = (from: number) => (words: Words) =>
  [[1, "key"], ...optionPlaces(words, from, { STORE: "key", STOREDIST: "key" })] satisfies Place[];

const scanPlaces = (words: Words) => optionPlaces(words, 2, { MATCH: "glob", COUNT: null, TYPE: null });

const OWN_RULES: Record<string, (words: Words) => Place[]> = {
  KEYS: () => [[1, "glob"]],
  SCAN: scanPlaces,
  SORT: sortPlaces,
  SORT_RO: sortPlaces,
  GEORADIUS: radiusPlaces(6),
  GEORADIUSBYMEMBER: radiusPlaces(5),
  CLUSTER: (words) => (upper(words[1]) === "KEYSLOT" ? [[2, "key"]] : []),
  DEBUG: (words) => (upper(words[1]) === "OBJECT" ? [[2, "key"]] : []),
  // The key editor sends these, and the bundled table has no modules.
  "JSON.GET": () => [[1, "key"]],
  "JSON.SET": () => [[1, "key"]],
};

function placesIn(name: string, words: Words, table: CommandTable): Place[] {
  const rule = OWN_RULES[name];
  if (rule) return rule(words);
  const info = table.lookUp(words);
  // A module may say that its keys move, and then give at most one fixed range for them.
  const isUntold =
    info?.flags.has("movablekeys") &&
    info.keySpecs?.every((spec, at) => at === 0 && !spec.keyword && !spec.counted);
  if (!info || isUntold) {
    throw new HotsetError(
      "unsupported",
      `The command table does not say where ${name} has its keys, so the key prefix cannot be added.`,
    );
  }
  if (info.hasChannels) return [];
  const found: number[] = [];
  findKeys(info, { count: words.length, text: (at) => upper(words[at]) }, found);
  return [...new Set(found)].map((at) => [at, "key"]);
}

/** The command as Redis must get it. Throws where its keys cannot be told, so that none goes out bare. */
export function addPrefix(prefix: KeyPrefix, command: Command, table?: CommandTable): Command {
  if (!prefix.isSet) return command;
  const name = command[0].toUpperCase();
  const words: [string, ...Argument[]] = [...command];
  if (name === "SCAN" && words.length > 1 && scanPlaces(words).length === 0) words.splice(2, 0, "MATCH", "*");
  for (const [at, kind] of placesIn(name, words, table ?? bundledCommandTable())) {
    if (at >= words.length) continue;
    if (kind === "template" && prefix.data.includes(STAR))
      throw new HotsetError("unsupported", `${name} would take the * in the key prefix for its placeholder.`);
    words[at] = kind === "glob" ? prefix.addToGlob(bytesOf(words[at])) : prefix.add(bytesOf(words[at]));
  }
  return words;
}

export const addPrefixToAll = (prefix: KeyPrefix, commands: readonly Command[]): readonly Command[] =>
  prefix.isSet ? commands.map((command) => addPrefix(prefix, command)) : commands;
