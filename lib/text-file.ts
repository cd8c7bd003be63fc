export type TextEncoding = "utf-8" | "utf-16le" | "utf-16be";

/** Tells from a file's first bytes: its byte-order mark, or the zero bytes of ASCII stored as UTF-16. */
export function detectEncoding([first, second, third, fourth]: Uint8Array): TextEncoding {
  if ((first === 0xff && second === 0xfe) || (first && second === 0 && third && fourth === 0))
    return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second && third === 0 && fourth))
    return "utf-16be";
  return "utf-8";
}

/** A whole text file as editors save it. The byte-order mark is dropped. */
export function decodeTextFile(content: Uint8Array): string {
  return new TextDecoder(detectEncoding(content)).decode(content);
}
