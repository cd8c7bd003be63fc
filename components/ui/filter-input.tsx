"use client";

import { Search } from "lucide-react";
import { type ComponentProps, useRef } from "react";
import { cn } from "./cn";
import { Input } from "./inputs";
import { Kbd } from "./kbd";
import { useHotkey } from "./use-hotkey";

/** A page's main filter, which `/` focuses. Use one per page. */
export function FilterInput({ label, className, ...props }: ComponentProps<"input"> & { label: string }) {
  const input = useRef<HTMLInputElement>(null);
  useHotkey("/", () => input.current?.select());
  return (
    <div className={cn("relative min-w-40 flex-1", className)}>
      <Search className="pointer-events-none absolute top-1.5 left-2 text-muted" />
      <Input
        ref={input}
        aria-label={label}
        className="peer px-7 font-mono placeholder:font-sans"
        {...props}
      />
      <Kbd className="pointer-events-none absolute top-[5px] right-1.5 peer-focus:hidden max-md:hidden">
        /
      </Kbd>
    </div>
  );
}
