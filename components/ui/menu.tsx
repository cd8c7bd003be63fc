"use client";

import type { LucideIcon } from "lucide-react";
import { DropdownMenu as Radix } from "radix-ui";
import type { ReactNode } from "react";
import { cn } from "./cn";

export function Menu({
  trigger,
  align = "end",
  children,
}: {
  trigger: ReactNode;
  align?: "start" | "end";
  children: ReactNode;
}) {
  return (
    <Radix.Root modal={false}>
      <Radix.Trigger asChild>{trigger}</Radix.Trigger>
      <Radix.Portal>
        <Radix.Content
          align={align}
          sideOffset={4}
          collisionPadding={8}
          className="z-50 max-h-(--radix-dropdown-menu-content-available-height) min-w-44 max-w-80 overflow-y-auto rounded-lg border bg-surface p-1 shadow-lg outline-none"
        >
          {children}
        </Radix.Content>
      </Radix.Portal>
    </Radix.Root>
  );
}

interface MenuItemProps {
  icon?: LucideIcon;
  danger?: boolean;
  offReason?: string | null;
  onSelect: () => void;
  children: ReactNode;
}

export function MenuItem({ icon: Icon, danger, offReason, onSelect, children }: MenuItemProps) {
  return (
    <Radix.Item
      disabled={Boolean(offReason)}
      onSelect={onSelect}
      className={cn(
        "cursor-pointer rounded-md px-2 py-1 outline-none data-disabled:cursor-default data-highlighted:bg-hover data-disabled:text-muted",
        danger && "text-danger",
      )}
    >
      <span className="flex items-center gap-2">
        {Icon && <Icon className={cn(!danger && "text-muted")} />}
        {children}
      </span>
      {offReason && <span className={cn("block text-xs", Icon && "pl-6")}>{offReason}</span>}
    </Radix.Item>
  );
}

export function MenuSeparator() {
  return <Radix.Separator className="my-1 h-px bg-line" />;
}
