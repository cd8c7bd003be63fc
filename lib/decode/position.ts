import { HotsetError } from "@/lib/errors";

/** A fault in typed text, placed so that an editor can mark it. Lines and columns count from 1. */
export class TextError extends HotsetError {
  readonly line: number;
  readonly column: number;

  constructor(
    what: string,
    text: string,
    readonly offset: number,
  ) {
    let line = 1;
    let lineStart = 0;
    for (let at = text.indexOf("\n"); at >= 0 && at < offset; at = text.indexOf("\n", at + 1)) {
      line++;
      lineStart = at + 1;
    }
    const column = offset - lineStart + 1;
    super("invalid", `${what} at line ${line}, column ${column}`);
    this.line = line;
    this.column = column;
  }
}

/** The character at `offset`, quoted for a message. */
export function describeAt(text: string, offset: number): string {
  const code = text.codePointAt(offset);
  return code === undefined ? "the end" : JSON.stringify(String.fromCodePoint(code));
}
