/** Every layer's name, with the words for it on a page. */
export const FORMAT_LABELS = {
  text: "text",
  binary: "binary",
  json: "JSON",
  php: "PHP serialize",
  "session-php": "PHP session",
  "session-php_serialize": "PHP session (php_serialize)",
  igbinary: "igbinary",
  msgpack: "MessagePack",
  pickle: "pickle",
  gzip: "gzip",
  zlib: "zlib",
  deflate: "deflate",
  zstd: "zstd",
  lzf: "LZF",
  lz4: "LZ4",
  "lz4-block": "LZ4 block",
  "phpredis-lz4": "LZ4 (phpredis)",
} as const;

export type Format = keyof typeof FORMAT_LABELS;

export function formatLabel(format: string): string {
  return Object.entries(FORMAT_LABELS).find(([name]) => name === format)?.[1] ?? format;
}

const EDITABLE = ["text", "json", "binary"];
/** As an outer layer, `php` is always one serialized string. */
const WRAPPERS = ["gzip", "zlib", "deflate", "php"] as const;

export type Wrapper = (typeof WRAPPERS)[number];

export function isWrapper(format: string): format is Wrapper {
  return WRAPPERS.some((wrapper) => wrapper === format);
}

/** Why decoded text cannot be saved back in these layers, or null where it can. */
export function whyNotWritable(formats: readonly string[]): string | null {
  const inner = formats.at(-1);
  if (inner === undefined) return "The value's format is not known.";
  const blocker = EDITABLE.includes(inner)
    ? formats.slice(0, -1).find((format) => !isWrapper(format))
    : inner;
  if (blocker === undefined) return null;
  return `Hotset cannot write ${formatLabel(blocker)}, so saving this view would change the value's format. Edit the stored bytes as text or hex instead.`;
}
