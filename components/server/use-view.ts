import { parseAsString, useQueryState } from "nuqs";
import { useConnection } from "@/components/shell/use-connection";

/** The input of a call over the chosen node, or over all. */
export function useNodeScope(): { connection: string; node?: string } {
  const [node] = useQueryState("node");
  return { connection: useConnection().id, node: node ?? undefined };
}

/** A row matches when each word of the filter is somewhere in its texts. */
export function useFilter() {
  const [text, setText] = useQueryState("q", parseAsString.withDefault(""));
  const words = text.toLowerCase().split(/\s+/).filter(Boolean);
  const matches = (...texts: (string | null)[]) => {
    const row = texts.join(" ").toLowerCase();
    return words.every((word) => row.includes(word));
  };
  return { text, setText, matches, isActive: words.length > 0 };
}
