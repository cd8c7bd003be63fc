"use client";

import { Tooltip as Radix } from "radix-ui";
import { type MouseEvent, type ReactNode, useState } from "react";

interface TooltipProps {
  text: ReactNode;
  /** A finger cannot hover, so a control that does nothing else shows its text when pressed. */
  opensOnPress?: boolean;
  children: ReactNode;
}

export function Tooltip({ text, opensOnPress, children }: TooltipProps) {
  const [isOpen, setOpen] = useState(false);
  function open(event: MouseEvent) {
    // Otherwise Radix closes it on this same click.
    event.preventDefault();
    setOpen(true);
  }
  return (
    <Radix.Root open={isOpen} onOpenChange={setOpen}>
      <Radix.Trigger asChild onClick={opensOnPress ? open : undefined}>
        {children}
      </Radix.Trigger>
      {text && (
        <Radix.Portal>
          <Radix.Content
            sideOffset={6}
            collisionPadding={8}
            className="z-50 max-w-72 rounded-md bg-ink px-2 py-1.5 text-surface text-xs"
          >
            {text}
          </Radix.Content>
        </Radix.Portal>
      )}
    </Radix.Root>
  );
}
