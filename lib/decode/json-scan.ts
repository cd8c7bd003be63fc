import { describeAt, TextError } from "./position";

export type Token = "open" | "close" | "key" | "scalar";

const SCALAR = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?|true|false|null/y;
const ESCAPE = /\\(?:["\\/bfnrt]|u[\da-fA-F]{4})/y;

/** Some Windows programs start JSON with a byte-order mark. */
export const bomOf = (text: string) => (text.startsWith("\ufeff") ? "\ufeff" : "");

/**
 * Checks JSON and hands over each token as it is spelled, which JSON.parse cannot. `depth` counts the
 * containers around the token. It keeps its own stack, so no nesting can overflow the real one.
 */
export function scanJson(text: string, onToken: (token: Token, source: string, depth: number) => void): void {
  const closers: string[] = [];
  let at = bomOf(text).length;

  const expected = (what: string) =>
    new TextError(`Expected ${what} but found ${describeAt(text, at)}`, text, at);

  function peek(): string | undefined {
    while (text[at] === " " || text[at] === "\n" || text[at] === "\r" || text[at] === "\t") at++;
    return text[at];
  }

  function emit(token: Token, end: number): void {
    onToken(token, text.slice(at, end), closers.length);
    at = end;
  }

  function endOf(pattern: RegExp, start: number): number | undefined {
    pattern.lastIndex = start;
    return pattern.test(text) ? pattern.lastIndex : undefined;
  }

  function endOfString(): number {
    for (let end = at + 1; end < text.length; ) {
      const code = text.charCodeAt(end);
      if (code === 0x22) return end + 1;
      if (code < 0x20) throw new TextError(`A string holds an unescaped ${describeAt(text, end)}`, text, end);
      const next = code === 0x5c ? endOf(ESCAPE, end) : end + 1;
      if (next === undefined) throw new TextError("A string holds an unknown escape", text, end);
      end = next;
    }
    throw new TextError("A string is never closed", text, at);
  }

  for (;;) {
    if (closers.at(-1) === "}") {
      if (peek() !== '"') throw expected("a name in double quotes");
      emit("key", endOfString());
      if (peek() !== ":") throw expected('":"');
      at++;
    }

    const first = peek();
    if (first === "{" || first === "[") {
      emit("open", at + 1);
      closers.push(first === "{" ? "}" : "]");
      if (peek() !== closers.at(-1)) continue;
    } else {
      const end = first === '"' ? endOfString() : endOf(SCALAR, at);
      if (end === undefined) throw expected("a value");
      emit("scalar", end);
    }

    while (closers.length > 0 && peek() === closers.at(-1)) {
      closers.pop();
      emit("close", at + 1);
    }
    if (closers.length === 0) break;
    if (peek() !== ",") throw expected(`"," or "${closers.at(-1)}"`);
    at++;
  }
  if (peek() !== undefined) throw expected("the end");
}
