"use client";

import type { ComponentType, ReactNode } from "react";
import { PageTitle } from "@/components/ui/panel";
import { TabLinks, useTab } from "./tab-links";
import type { TabbedPath, TabId } from "./tabs";

export interface TabProps {
  /** The title and the tabs. It goes first in the tab's own Toolbar, so that the page has only one. */
  heading: ReactNode;
}

interface TabbedPageProps<Path extends TabbedPath> {
  title: string;
  path: Path;
  views: Record<TabId<Path>, ComponentType<TabProps>>;
  /** What stays in the address from tab to tab. */
  kept?: Record<string, string>;
}

export function TabbedPage<Path extends TabbedPath>({ title, path, views, kept }: TabbedPageProps<Path>) {
  const View: ComponentType<TabProps> = views[useTab(path)];
  const heading = (
    <>
      <PageTitle>{title}</PageTitle>
      <TabLinks label={title} path={path} kept={kept} />
    </>
  );
  return <View heading={heading} />;
}
