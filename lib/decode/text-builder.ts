import { checkDepth, MAX_DEPTH, MAX_RENDERED_CHARS, overLimit } from "./limits";

const LINE_STARTS = Array.from({ length: MAX_DEPTH + 1 }, (_, depth) => `\n${"  ".repeat(depth)}`);

/** Indented text that stops at the limits on size and depth. */
export class TextBuilder {
  text = "";

  /** Call before building a long piece, to spare the work when it cannot fit. */
  checkRoom(length: number): void {
    if (this.text.length + length <= MAX_RENDERED_CHARS) return;
    throw overLimit(`its text would be over ${MAX_RENDERED_CHARS.toLocaleString("en-US")} characters long`);
  }

  add(piece: string): void {
    this.checkRoom(piece.length);
    this.text += piece;
  }

  newLine(depth: number): void {
    checkDepth(depth);
    this.add(LINE_STARTS[depth] ?? "");
  }
}
