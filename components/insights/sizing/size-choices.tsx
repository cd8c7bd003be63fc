import { cn } from "@/components/ui/cn";
import { formatPercent, formatSize } from "@/lib/format";
import { changeAt } from "@/lib/lru/sizing-curve";
import { describeChange, describeRange } from "@/lib/lru/sizing-words";
import type { Sizing } from "@/lib/schemas/sizing";

const CHOICES = [
  [0.25, "A quarter"],
  [0.5, "Half"],
  [1, "Now"],
  [2, "Twice"],
  [4, "Four times"],
] as const;

interface SizeChoicesProps {
  sizing: Sizing;
  here: NonNullable<Sizing["here"]>;
  chosenSize: number;
  onChoose: (size: number) => void;
}

/** The sizes that one could buy, each with its hit ratio. */
export function SizeChoices({ sizing, here, chosenSize, onChoose }: SizeChoicesProps) {
  return (
    <ul aria-label="Choices of memory" className="flex flex-col justify-center gap-1.5 px-3 pb-3">
      {CHOICES.map(([factor, label]) => {
        const size = Math.round(factor * here.size);
        const change = changeAt(sizing, factor);
        const [low = 0, hitRatio = 0, high = 0] = [change?.low, change?.likely, change?.high].map(
          (amount = 0) => here.hitRatio + amount,
        );
        const remark = change ? describeRange({ size, low, hitRatio, high }) : null;
        return (
          <li key={factor}>
            <button
              type="button"
              disabled={!change}
              aria-pressed={size === chosenSize}
              onClick={() => onChoose(size)}
              className={cn(
                "grid w-full grid-cols-[1fr_auto] items-baseline gap-x-3 rounded-md border px-3 py-2 text-left tabular-nums enabled:cursor-pointer",
                size === chosenSize ? "border-accent bg-accent/5" : "enabled:hover:bg-hover",
              )}
            >
              <span>
                <span className="font-medium">{label}</span>{" "}
                <span className="text-muted">{formatSize(size)}</span>
              </span>
              <span className={cn("text-right", change ? "font-semibold text-base" : "text-muted")}>
                {change ? formatPercent(hitRatio) : "Unknown"}
              </span>
              {change && (
                <>
                  <span className="text-muted text-xs">
                    {factor === 1 ? "Counted by Redis" : describeChange(change.likely)}
                  </span>
                  <span className="text-right text-muted text-xs">{remark}</span>
                </>
              )}
            </button>
          </li>
        );
      })}
    </ul>
  );
}
