"use client";

import type { ReactNode } from "react";
import { Group, Panel, Separator } from "react-resizable-panels";
import { cn } from "./cn";
import { useIsNarrow } from "./use-is-narrow";

interface SplitPaneProps {
  list: ReactNode;
  detail: ReactNode;
  /** A narrow screen has room for one side: the detail while this is set, else the list. */
  showDetail: boolean;
  listPercent?: number;
}

const SIDE = "flex h-full min-h-0 min-w-0 flex-1 flex-col bg-surface";

export function SplitPane({ list, detail, showDetail, listPercent = 45 }: SplitPaneProps) {
  if (useIsNarrow()) {
    return (
      <div className="relative min-h-0 flex-1">
        {/* Kept laid out beneath the detail, so that going back finds it scrolled as it was. */}
        <div className={cn(SIDE, showDetail && "invisible")}>{list}</div>
        {showDetail && <div className={cn(SIDE, "absolute inset-0")}>{detail}</div>}
      </div>
    );
  }
  return (
    <Group className="min-h-0 flex-1">
      <Panel defaultSize={`${listPercent}%`} minSize={280}>
        <div className={SIDE}>{list}</div>
      </Panel>
      <Separator aria-label="Resize" className="w-px bg-line hover:bg-accent" />
      <Panel minSize={280}>
        <div className={SIDE}>{detail}</div>
      </Panel>
    </Group>
  );
}
