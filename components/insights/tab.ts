import type { ReactNode } from "react";

export interface TabProps {
  /** The title and the tabs. It goes first in the tab's own Toolbar, so that the page has only one. */
  heading: ReactNode;
}
