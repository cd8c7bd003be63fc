import { parseAsNativeArrayOf, parseAsString, parseAsStringLiteral, useQueryStates } from "nuqs";
import { useMemo } from "react";
import { type Bytes, fromBase64, toBytes } from "@/lib/bytes";
import { MAX_SEPARATOR_LENGTH } from "@/lib/schemas/keys";

export const VIEWS = ["list", "tree"] as const;

const PARAMS = {
  q: parseAsString.withDefault(""),
  type: parseAsString,
  view: parseAsStringLiteral(VIEWS).withDefault("list"),
  sep: parseAsString,
  /** The `bytesId` of each open folder's prefix. */
  open: parseAsNativeArrayOf(parseAsString),
  key: parseAsString,
  key64: parseAsString,
};

function readKey(key: string | null, key64: string | null): Bytes | null {
  try {
    return key64 === null ? key : toBytes(fromBase64(key64));
  } catch {
    return null;
  }
}

/** The page's place: what is searched for, how it is shown, and the open key. */
export function useKeysUrl() {
  const [{ key, key64, sep, type, ...rest }, set] = useQueryStates(PARAMS);
  return {
    ...rest,
    type: type || undefined,
    separator: sep?.slice(0, MAX_SEPARATOR_LENGTH) || undefined,
    key: useMemo(() => readKey(key, key64), [key, key64]),
    set,
    showKey(name: Bytes | null, history: "push" | "replace" = "push") {
      const isText = name === null || typeof name === "string";
      void set({ key: isText ? name : null, key64: isText ? null : name.base64 }, { history });
    },
  };
}

export type KeysUrl = ReturnType<typeof useKeysUrl>;
