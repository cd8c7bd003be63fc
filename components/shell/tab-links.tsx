"use client";

import Link from "next/link";
import { useRouter } from "next/navigation";
import { useQueryState } from "nuqs";
import { cn } from "@/components/ui/cn";
import { Select } from "@/components/ui/inputs";
import { TABS, type TabbedPath, type TabId, tabsOf } from "./tabs";
import { usePageHref } from "./use-connection";

/** More would wrap on a phone, which gets a list to choose from instead. */
const TABS_IN_A_ROW = 6;

export function useTab<Path extends TabbedPath>(path: Path): TabId<Path> {
  const [chosen] = useQueryState("tab");
  return (tabsOf(path).find(({ id }) => id === chosen) ?? TABS[path][0]).id as TabId<Path>;
}

interface TabLinksProps {
  label: string;
  path: TabbedPath;
  /** What stays in the address from tab to tab. */
  kept?: Record<string, string>;
}

/** The views of one page. They are links, so that Back, reload and a new tab all work. */
export function TabLinks({ label, path, kept }: TabLinksProps) {
  const router = useRouter();
  const pageHref = usePageHref();
  const current = useTab(path);
  const tabs = tabsOf(path);
  const areMany = tabs.length > TABS_IN_A_ROW;
  const hrefOf = (tab: string) => pageHref(path, { tab, ...kept });
  return (
    <>
      {areMany && (
        <Select
          aria-label="Tab"
          className="flex-1 md:hidden"
          value={current}
          onChange={({ target }) => router.push(hrefOf(target.value))}
        >
          {tabs.map(({ id, label: name }) => (
            <option key={id} value={id}>
              {name}
            </option>
          ))}
        </Select>
      )}
      <nav aria-label={label} className={cn("flex flex-wrap md:gap-0.5", areMany && "max-md:hidden")}>
        {tabs.map(({ id, label: name }) => (
          <Link
            key={id}
            href={hrefOf(id)}
            prefetch={false}
            aria-current={id === current ? "page" : undefined}
            className="flex h-7 shrink-0 items-center rounded-md px-1.5 font-medium text-muted hover:text-ink aria-[current]:bg-hover aria-[current]:text-ink md:px-2.5"
          >
            {name}
          </Link>
        ))}
      </nav>
    </>
  );
}
