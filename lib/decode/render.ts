import { escapeBytes } from "@/lib/bytes";
import { TextBuilder } from "./text-builder";
import { type Entry, intValue, isType, type Property, textOf, type Value } from "./value";

const JSON_NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?([eE][-+]?\d+)?$/;
const INTEGER = /^(0|-?[1-9]\d*)$/;
/** `\xff`, with its backslash doubled. */
const MAX_CHARS_PER_BYTE = 5;

type Member = [name: string, value: Value];

/** Any value as indented, valid JSON. What JSON lacks is spelled with `$` names. */
export function renderValue(root: Value): string {
  const output = new TextBuilder();

  function block<T>(brackets: string, items: T[], depth: number, writeItem: (item: T) => void): void {
    output.add(brackets.charAt(0));
    for (const [index, item] of items.entries()) {
      if (index > 0) output.add(",");
      output.newLine(depth + 1);
      writeItem(item);
    }
    if (items.length > 0) output.newLine(depth);
    output.add(brackets.charAt(1));
  }

  function inline(name: string, text: string): void {
    output.add(`{ "${name}": ${JSON.stringify(text)} }`);
  }

  function write(value: Value, depth: number): void {
    const object = (members: Member[]) =>
      block("{}", members, depth, ([name, member]) => {
        output.add(`${JSON.stringify(name)}: `);
        write(member, depth + 1);
      });

    if (value === null || typeof value !== "object") output.add(JSON.stringify(value));
    else if (Array.isArray(value)) block("[]", value, depth, (item) => write(item, depth + 1));
    else if (value.type === "int" || value.type === "float") {
      if (!JSON_NUMBER.test(value.text)) inline(`$${value.type}`, value.text);
      else output.add(value.type === "float" && !/[.eE]/.test(value.text) ? `${value.text}.0` : value.text);
    } else if (value.type === "bytes") {
      output.checkRoom(value.data.length * MAX_CHARS_PER_BYTE);
      inline("$bytes", escapeBytes(value.data));
    } else if (value.type === "enum") inline("$enum", `${value.className}::${value.name}`);
    else if (value.type === "global") inline("$global", value.name);
    else if (value.type === "timestamp") inline("$timestamp", value.text);
    else object(membersOf(value));
  }

  write(root, 0);
  return output.text;
}

function membersOf(value: Extract<Value, { type: string }>): Member[] {
  switch (value.type) {
    case "map":
      return namedMembers(value.entries) ?? [["$map", value.entries]];
    case "object":
      return [["$class", value.className], ...value.props.map((prop): Member => [label(prop), prop.value])];
    case "custom":
      return Object.entries({ $class: value.className, $data: value.data });
    case "ref":
      return [["$ref", value.path]];
    case "tuple":
    case "set":
      return [[`$${value.type}`, value.items]];
    case "extension":
      return Object.entries<Value>({
        $extension: intValue(value.code),
        data: { type: "bytes", data: value.data },
      });
    case "call": {
      const { name, args, state, items } = value;
      const members = Object.entries({ $call: name, args, state, items });
      return members.filter((member): member is Member => member[1] !== undefined);
    }
    default:
      return [];
  }
}

/** Undefined where JSON's names cannot carry the keys, or would make 1 and "1" look alike. */
function namedMembers(entries: Entry[]): Member[] | undefined {
  const hasIntegers = entries.some(([key]) => isType(key, "int"));
  const fits = (key: Value) =>
    typeof key === "string" ? !(hasIntegers && INTEGER.test(key)) : isType(key, "int");
  return entries.every(([key]) => fits(key))
    ? entries.map(([key, value]) => [textOf(key) ?? "", value])
    : undefined;
}

/** As PHP's print_r labels them. */
function label({ name, visibility, declaredIn }: Property): string {
  if (visibility === "public") return name;
  return declaredIn === undefined ? `${name}:${visibility}` : `${name}:${declaredIn}:${visibility}`;
}
