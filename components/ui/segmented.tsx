"use client";

import { ToggleGroup } from "radix-ui";
import type { ReactNode } from "react";

interface SegmentedProps<T extends string> {
  label: string;
  value: T;
  options: readonly T[];
  /** Where an option is not shown as its own value. */
  labels?: Partial<Record<T, ReactNode>>;
  onChange: (value: T) => void;
}

/** A choice of one among a few, all in view. */
export function Segmented<T extends string>({ label, value, options, labels, onChange }: SegmentedProps<T>) {
  return (
    <ToggleGroup.Root
      type="single"
      aria-label={label}
      value={value}
      onValueChange={(next) => onChange(options.find((option) => option === next) ?? value)}
      className="inline-flex h-7 shrink-0 rounded-md bg-hover p-0.5"
    >
      {options.map((option) => (
        <ToggleGroup.Item
          key={option}
          value={option}
          className="inline-flex items-center gap-1.5 whitespace-nowrap rounded px-2 font-medium text-muted hover:text-ink data-[state=on]:bg-surface data-[state=on]:text-ink data-[state=on]:shadow-xs dark:data-[state=on]:bg-line-strong"
        >
          {labels?.[option] ?? option}
        </ToggleGroup.Item>
      ))}
    </ToggleGroup.Root>
  );
}
