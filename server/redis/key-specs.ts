import { asArray, asFields, asNumber, asText, type Reply } from "./reply";

/** A command's words, with its name at 0. Most commands find their keys without reading any. */
export interface Words {
  readonly count: number;
  text(at: number): string;
}

/** One run of keys among a command's words, in the terms of Redis's key specifications. */
export interface KeySpec {
  /** Where the run begins, or where the search for `keyword` does. */
  from: number;
  keyword?: string;
  step: number;
  /** The run's last key, from its beginning; when negative, from the command's end. */
  last: number;
  /** Above 1, only this fraction of the remaining words are keys, as in XREAD. */
  divisor: number;
  /** Where the number of keys and the first of them stand, from the run's beginning, as in EVAL. */
  counted?: { countAt: number; firstAt: number };
}

export const rangeSpec = (first: number, last: number, step: number): KeySpec => ({
  from: first,
  step: Math.max(1, step),
  last: last < 0 ? last : last - first,
  divisor: 0,
});

/** Null where Redis itself cannot describe the keys. Shard channels are described, but are not keys. */
export function readKeySpec(reply: Reply): { spec: KeySpec; isKey: boolean } | null {
  const fields = asFields(reply);
  const flags = asArray(fields.get("flags")).map(asText);
  const [begin, find] = [asFields(fields.get("begin_search")), asFields(fields.get("find_keys"))];
  const types = [begin, find].map((part) => asText(part.get("type")));
  if (flags.includes("incomplete") || types.includes("unknown")) return null;
  const values = new Map([...asFields(begin.get("spec")), ...asFields(find.get("spec"))]);
  const number = (name: string) => asNumber(values.get(name) ?? 0);
  const keyword = values.get("keyword");
  const spec: KeySpec = {
    from: number(keyword ? "startfrom" : "index"),
    keyword: keyword ? asText(keyword).toUpperCase() : undefined,
    step: Math.max(1, number("keystep")),
    last: number("lastkey"),
    divisor: number("limit"),
    counted: values.has("keynumidx")
      ? { countAt: number("keynumidx"), firstAt: number("firstkey") }
      : undefined,
  };
  return { spec, isKey: !flags.includes("not_key") };
}

function afterKeyword(words: Words, from: number, keyword: string): number {
  const direction = from < 0 ? -1 : 1;
  for (let at = from < 0 ? words.count + from : from; at > 0 && at < words.count; at += direction) {
    if (words.text(at).toUpperCase() === keyword) return at + 1;
  }
  return words.count;
}

/** Writes the keys' positions to the front of `found`, which may be reused, and returns how many. */
export function applyKeySpecs(specs: readonly KeySpec[], words: Words, found: number[]): number {
  let count = 0;
  for (const { from, keyword, step, last, divisor, counted } of specs) {
    let first = keyword ? afterKeyword(words, from, keyword) : from;
    let final = last >= 0 ? first + last : words.count + last;
    if (counted) {
      const countAt = first + counted.countAt;
      first += counted.firstAt;
      final = countAt < words.count ? first + (Number(words.text(countAt)) - 1) * step : 0;
    } else if (last < 0 && divisor > 1) final = first + Math.floor((words.count - first) / divisor) + last;
    for (let at = first; at <= final && at < words.count; at += step) found[count++] = at;
  }
  return count;
}
