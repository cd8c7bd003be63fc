"use client";

import Link from "next/link";
import { useQueryState } from "nuqs";
import type { ComponentType, ReactNode } from "react";
import { PageTitle } from "@/components/ui/panel";
import { usePageHref } from "./use-connection";

export interface TabProps {
  /** The title and the tabs. It goes first in the tab's own Toolbar, so that the page has only one. */
  heading: ReactNode;
}

interface PageTab {
  id: string;
  label: string;
  Tab: ComponentType<TabProps>;
}

interface TabbedPageProps {
  title: string;
  path: string;
  /** The first is the default. */
  tabs: readonly [PageTab, ...PageTab[]];
}

export function TabbedPage({ title, path, tabs }: TabbedPageProps) {
  const pageHref = usePageHref();
  const [chosen] = useQueryState("tab");
  const current = tabs.find(({ id }) => id === chosen) ?? tabs[0];
  const heading = (
    <>
      <PageTitle>{title}</PageTitle>
      <nav aria-label={title} className="flex gap-0.5 overflow-x-auto">
        {tabs.map(({ id, label }) => (
          <Link
            key={id}
            href={pageHref(path, { tab: id })}
            prefetch={false}
            aria-current={id === current.id ? "page" : undefined}
            className="flex h-7 shrink-0 items-center rounded-md px-2.5 font-medium text-muted hover:text-ink aria-[current]:bg-hover aria-[current]:text-ink"
          >
            {label}
          </Link>
        ))}
      </nav>
    </>
  );
  return <current.Tab heading={heading} />;
}
