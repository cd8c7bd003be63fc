"use client";

import Link from "next/link";
import { useMemo } from "react";
import { ResponsiveContainer, Treemap, type TreemapNode } from "recharts";
import { cn } from "@/components/ui/cn";

interface Tile {
  label: string;
  /** Below the label, where there is room. */
  detail: string;
  size: number;
  colour: string;
  href?: string;
}

export interface TreemapProps {
  /** Largest first. */
  tiles: Tile[];
  /** The label of the tile to outline. */
  active?: string | null;
  onHover?: (label: string | null) => void;
}

const MIN_LABEL_WIDTH_PX = 48;
const CHARACTER_PX = 7.3;
const MIN_WRAPPED_WIDTH_PX = 140;
const LINE_PX = 16;
const PADDING_PX = 12;

export function TreemapPlot({ tiles, active, onHover }: TreemapProps) {
  const data = useMemo(() => tiles.map(({ label, size }) => ({ name: label, size })), [tiles]);

  function draw({ depth, index, x, y, width, height }: TreemapNode) {
    const tile = tiles[index];
    if (depth !== 1 || !tile) return <g />;
    const { label, detail, colour, href } = tile;
    const lines = width < MIN_LABEL_WIDTH_PX ? 0 : Math.floor((height - PADDING_PX) / LINE_PX);
    // A label that cannot wrap whole is cut at the start, which long ones tend to share.
    const wraps =
      width >= MIN_WRAPPED_WIDTH_PX && label.length * CHARACTER_PX < (width - 2 * PADDING_PX) * (lines - 1);
    const face = (
      <span
        title={`${label}\n${detail}`}
        style={{ background: `color-mix(in srgb, ${colour} ${label === active ? 38 : 22}%, var(--surface))` }}
        className={cn("block size-full overflow-hidden rounded-xs text-xs", lines > 0 && "px-2 py-1.5")}
      >
        {lines > 0 && (
          <span
            className={cn(
              "font-medium font-mono",
              wraps ? "block break-all" : "block truncate text-left [direction:rtl]",
            )}
          >
            <bdi dir="ltr">{label}</bdi>
          </span>
        )}
        {lines > 1 && <span className={cn("block tabular-nums", lines < 4 && "truncate")}>{detail}</span>}
      </span>
    );
    return (
      <foreignObject
        x={x + 1}
        y={y + 1}
        width={Math.max(0, width - 2)}
        height={Math.max(0, height - 2)}
        onPointerEnter={() => onHover?.(label)}
        onPointerLeave={() => onHover?.(null)}
      >
        {href ? (
          <Link href={href} prefetch={false} tabIndex={-1}>
            {face}
          </Link>
        ) : (
          face
        )}
      </foreignObject>
    );
  }

  return (
    <ResponsiveContainer>
      <Treemap data={data} dataKey="size" isAnimationActive={false} content={draw} />
    </ResponsiveContainer>
  );
}
