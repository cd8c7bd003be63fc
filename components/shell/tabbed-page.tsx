"use client";

import { useQueryState } from "nuqs";
import type { ComponentType, ReactNode } from "react";
import { PageTitle } from "@/components/ui/panel";
import { TabLinks } from "@/components/ui/tab-links";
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
      <TabLinks label={title} tabs={tabs} current={current.id} hrefOf={(tab) => pageHref(path, { tab })} />
    </>
  );
  return <current.Tab heading={heading} />;
}
