import { checkDepth, MAX_DEPTH, MAX_RENDERED_CHARS, overLimit } from "./limits";

const LINE_STARTS = Array.from({ length: MAX_DEPTH + 1 }, (_, depth) => `\n${"  ".repeat(depth)}`);
/** Appending each small piece to a string would keep an object alive for every one. */
const PIECES_PER_JOIN = 4096;

/** Indented text that stops at the limits on size and depth. */
export class TextBuilder {
  private length = 0;
  private joined = "";
  private pieces: string[] = [];

  get text(): string {
    return this.joined + this.pieces.join("");
  }

  /** Call before building a long piece, to spare the work when it cannot fit. */
  checkRoom(length: number): void {
    if (this.length + length <= MAX_RENDERED_CHARS) return;
    throw overLimit(`its text would be over ${MAX_RENDERED_CHARS.toLocaleString("en-US")} characters long`);
  }

  add(piece: string): void {
    this.checkRoom(piece.length);
    this.length += piece.length;
    if (this.pieces.push(piece) < PIECES_PER_JOIN) return;
    this.joined = this.text;
    this.pieces = [];
  }

  newLine(depth: number): void {
    checkDepth(depth);
    this.add(LINE_STARTS[depth] ?? "");
  }
}
