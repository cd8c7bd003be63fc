import { cn } from "./cn";

/** A part of a whole, beside the number that it illustrates. */
export function ShareBar({
  share,
  colour = "var(--accent)",
  className,
}: {
  share: number;
  colour?: string;
  className?: string;
}) {
  return (
    <span aria-hidden className={cn("block h-1.5 w-full overflow-hidden rounded-full bg-hover", className)}>
      <span
        className="block h-full rounded-full"
        style={{ width: `${Math.min(1, share) * 100}%`, background: colour }}
      />
    </span>
  );
}
