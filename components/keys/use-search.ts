import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { client } from "@/components/api";
import { useScope } from "@/components/shell/use-connection";
import type { Bytes } from "@/lib/bytes";
import { readQuery } from "./query";

export interface Search {
  /** As typed. */
  text: string;
  filter: { pattern: Bytes; type?: string };
  /** A key has the typed name, and the filter matches it alone. */
  isExact: boolean;
  plainText: string | null;
}

export const isFiltered = ({ filter }: Search) => filter.pattern !== "*" || filter.type !== undefined;

/** Turns what was typed into a filter. The last one stands while an exact name is being tried. */
export function useSearch(text: string, type: string | undefined): Search | undefined {
  const scope = useScope();
  return useQuery({
    queryKey: ["key-filter", scope, text, type],
    async queryFn({ signal }): Promise<Search> {
      const { pattern, exact, plainText } = readQuery(text);
      // Whatever is wrong, the scan that follows reports it.
      const page =
        exact &&
        (await client.keys.search
          .query({ ...scope, pattern: exact, type, waitMs: 0 }, { signal })
          .catch(() => null));
      const isExact = Boolean(page && page.keys.length > 0);
      return { text, filter: { pattern: isExact && exact ? exact : pattern, type }, isExact, plainText };
    },
    placeholderData: keepPreviousData,
    gcTime: 0,
  }).data;
}
