/** A word, a number, a time or a token in a name. */
export interface Part {
  text: string;
  start: number;
  end: number;
}

const CLOCK = String.raw`\d\d(?:[:.-]|%3A)\d\d(?:(?:[:.-]|%3A)\d\d(?:[.,]\d+)?)?`;
const PART = new RegExp(
  [
    String.raw`\d{4}-\d\d-\d\d(?:[T _-]${CLOCK}(?:Z|[+-]\d\d:?\d\d)?)?(?!\w)`,
    String.raw`\d\d:\d\d:\d\d(?:\.\d+)?(?![\w:])`,
    String.raw`[\da-fA-F]{8}(?:-[\da-fA-F]{4}){3}-[\da-fA-F]{12}`,
    String.raw`v?\d+(?:\.\d+)+(?![A-Za-z\d])`,
    // What stands before a timestamp that is glued to it.
    String.raw`[A-Za-z\d]{0,12}[A-Za-z](?=1\d{9}(?:\d{3})?(?![A-Za-z\d]))`,
    // A base64url token has `-` and `_` in it.
    String.raw`(?=(?:[a-z\d_-]{0,12}[A-Z]){4})(?=[A-Z\d_-]{0,12}[a-z])[\w-]{16,}`,
    String.raw`[A-Za-z\d\x80-\xff]+`,
  ].join("|"),
  "g",
);

export const partsOf = (name: string): Part[] =>
  Array.from(name.matchAll(PART), ({ 0: text, index }) => ({ text, start: index, end: index + text.length }));

export type Form = "time" | "hash" | "token" | "number" | "word";

export function formOf(text: string): Form {
  if (
    /^(?:[a-z]{0,3}(?:1\d{9}(?:\d{3}){0,3}(?:\.\d+)?|20\d{12,18})|\d{4}-\d\d-\d\d.+|\d\d:\d\d:\d\d.*|\d{8}T\d{4,6}Z?)$/.test(
      text,
    )
  )
    return "time";
  if (/^[\d.]+$/.test(text)) return "number";
  if (/^(?:[\da-f]{32}|[\da-f]{40}|[\da-f]{64})$/.test(text)) return "hash";
  const isMixed =
    (/\d/.test(text) && !/^[A-Za-z]+\d{1,5}$/.test(text)) ||
    (/[a-z]/.test(text) && (text.match(/[A-Z]/g)?.length ?? 0) >= 2);
  return text.length >= 6 && isMixed ? "token" : "word";
}

/** A place in a name: counted from its start, from its end, or as the value of a named parameter. */
export function placesOf(name: string, parts: Part[], at: number): string[] {
  const places = [`${at}`, `${at - parts.length}`];
  if (name[(parts[at]?.start ?? 0) - 1] === "=") places.push(`${parts[at - 1]?.text}=`);
  return places;
}

export const withoutPart = (name: string, { start, end }: Part) =>
  `${name.slice(0, start)}\0${name.slice(end)}`;

/** Numbers by their value, and other text by its length and then its letters. */
export function compareParts(a: string, b: string): number {
  const difference = a.length < 17 || a.includes(".") ? Number(a) - Number(b) : Number.NaN;
  return Number.isNaN(difference) ? a.length - b.length || Number(a > b) - Number(a < b) : difference;
}

/** Whether values, in the order in which they were seen, rise and hardly ever fall, as a clock's or a counter's do. */
export function keepsGrowing(texts: string[], leastRises: number): boolean {
  const steps = texts.slice(1).map((text, at) => compareParts(text, texts[at] ?? text));
  const [rises, falls] = [steps.filter((step) => step > 0).length, steps.filter((step) => step < 0).length];
  return rises >= leastRises && rises >= 8 * falls;
}

export const distinct = (texts: string[]) => new Set(texts).size;

export function groupBy<Item>(items: Item[], keysOf: (item: Item) => string[]): Map<string, Item[]> {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    for (const key of keysOf(item)) {
      const group = groups.get(key);
      if (group) group.push(item);
      else groups.set(key, [item]);
    }
  }
  return groups;
}
