import { splitArgs } from "@/lib/redis-cli/quoting";
import type { CommandDoc, SavedScript } from "@/lib/schemas/console";

const MAX_SUGGESTIONS = 8;
/** One letter is more often the beginning of a value than of an option. */
const MIN_TOKEN_PREFIX = 2;

export type Docs = ReadonlyMap<string, CommandDoc>;

export interface Assistance {
  doc?: CommandDoc;
  /** Which part of the syntax is being typed, for as long as that is certain. */
  part?: number;
  suggestions: { word: string; summary?: string }[];
  /** The characters before the caret that a suggestion replaces. */
  typed: string;
}

/** Where a script has a command's name, the command wins, as it does on the server. */
export function indexDocs(commands: CommandDoc[], scripts: SavedScript[]): Docs {
  const ofScripts = scripts.map(({ name, keyCount, readOnly }) => ({
    name,
    syntax: [...Array<string>(keyCount).fill("key"), "[arg ...]"],
    tokens: [],
    summary: readOnly ? "Saved script, read-only" : "Saved script",
  }));
  return new Map([...ofScripts, ...commands].map((doc) => [doc.name.toUpperCase(), doc]));
}

function findDoc(docs: Docs, words: string[]): CommandDoc | undefined {
  return docs.get(words.slice(0, 2).join(" ").toUpperCase()) ?? docs.get(words[0]?.toUpperCase() ?? "");
}

/** The finished words before the caret. A quote that is still open counts as the word being typed. */
function readWords(line: string): { words: string[]; typed: string } {
  const decoder = new TextDecoder();
  for (const ending of ["", '"', "'"]) {
    try {
      const words = splitArgs(line + ending).map((word) => decoder.decode(word));
      if (ending === "" && /(^|\s)$/.test(line)) return { words, typed: "" };
      const typed = words.pop() ?? "";
      return { words, typed: ending === "" && line.endsWith(typed) ? typed : "" };
    } catch {
      // The next ending may close the quote.
    }
  }
  return { words: [], typed: "" };
}

/** Help for a line that has been typed up to the caret. */
export function assist(docs: Docs, line: string): Assistance {
  const { words, typed } = readWords(line);
  if (/^(\d+|help)$/i.test(words[0] ?? "")) words.shift();
  const prefix = [...words, typed].join(" ").toUpperCase();
  const doc = findDoc(docs, [...words, typed]);
  const names = [...docs]
    .filter(([name]) => prefix !== "" && name.startsWith(prefix) && !name.includes(" ", prefix.length))
    .filter(([, { isMissing }]) => !isMissing)
    .map(([, { name, summary }]) => ({ word: name.split(" ").at(-1) ?? name, summary }));
  const position = words.length - (doc?.name.split(" ").length ?? 0);
  const isFixed = (part: string) => !/[[ ]/.test(part);
  const isCertain = position >= 0 && doc?.syntax.slice(0, position).every(isFixed);
  const takesToken =
    position >= 0 &&
    typed.length >= MIN_TOKEN_PREFIX &&
    !(isCertain && /^[a-z-]+$/.test(doc?.syntax[position] ?? ""));
  const tokens = takesToken
    ? (doc?.tokens ?? []).filter((token) => token.startsWith(typed.toUpperCase()))
    : [];
  const suggestions = [...names, ...tokens.map((word) => ({ word }))]
    .sort((a, b) => a.word.length - b.word.length)
    .slice(0, MAX_SUGGESTIONS);
  return { doc, part: isCertain ? position : undefined, suggestions, typed };
}

export function describe({ summary, since, complexity, replacedBy, isMissing }: CommandDoc): string[] {
  if (isMissing) return ["This server lacks it: it needs a newer Redis or a module, or it was renamed."];
  const facts = [summary, replacedBy && `Replaced by ${replacedBy}`, since && `Since ${since}`, complexity];
  return facts.flatMap((fact) => fact || []);
}

/** The answer to `help`, with the words that follow it. */
export function helpText(docs: Docs, words: string[]): string {
  const doc = findDoc(docs, words);
  if (doc) return [[doc.name, ...doc.syntax].join(" "), ...describe(doc)].join("\n");
  if (words.length > 0) return "There is no such command.";
  return "Type a command as in redis-cli. help GET describes one, and clear empties this list.";
}
