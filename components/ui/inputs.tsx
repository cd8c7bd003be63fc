import { ChevronDown } from "lucide-react";
import type { ComponentProps, ReactNode } from "react";
import { cn } from "./cn";

const CONTROL =
  "h-7 w-full min-w-0 rounded-md border border-line-strong/70 bg-surface px-2 text-ink placeholder:text-muted/80 disabled:opacity-50";

/** Names and values are exact; the browser must not correct them. */
const VERBATIM = { autoComplete: "off", autoCapitalize: "off", autoCorrect: "off", spellCheck: false };

export function Input({ className, ...props }: ComponentProps<"input">) {
  return (
    <input {...VERBATIM} className={cn(CONTROL, "placeholder-shown:text-ellipsis", className)} {...props} />
  );
}

export function Textarea({ className, ...props }: ComponentProps<"textarea">) {
  return (
    <textarea
      {...VERBATIM}
      rows={2}
      className={cn(CONTROL, "h-auto py-1 font-mono text-xs", className)}
      {...props}
    />
  );
}

export function Select({ className, ...props }: ComponentProps<"select">) {
  return (
    <span className={cn("relative inline-flex min-w-0", className)}>
      <select className={cn(CONTROL, "appearance-none truncate pr-7")} {...props} />
      <ChevronDown className="pointer-events-none absolute top-1.5 right-1.5 text-muted" />
    </span>
  );
}

interface CheckboxProps extends Omit<ComponentProps<"input">, "onChange"> {
  onChange: (checked: boolean) => void;
}

export function Checkbox({ children, className, onChange, ...props }: CheckboxProps) {
  return (
    <label className={cn("inline-flex items-center gap-2", className)}>
      <input
        type="checkbox"
        className="size-3.5 shrink-0 accent-accent"
        onChange={(event) => onChange(event.target.checked)}
        {...props}
      />
      {children}
    </label>
  );
}

interface FieldProps {
  label: string;
  hint?: ReactNode;
  className?: string;
  children: ReactNode;
}

export function Field({ label, hint, className, children }: FieldProps) {
  return (
    <div className={cn("flex min-w-0 flex-col gap-1", className)}>
      {/* biome-ignore lint/a11y/noLabelWithoutControl: the control is the child. */}
      <label className="flex flex-col gap-1">
        <span className="font-medium text-xs">{label}</span>
        {children}
      </label>
      {hint && <p className="text-muted text-xs">{hint}</p>}
    </div>
  );
}
