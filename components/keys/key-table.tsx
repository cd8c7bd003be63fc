import { type KeyboardEvent, type MouseEvent, type RefObject, useMemo, useState } from "react";
import { cn } from "@/components/ui/cn";
import { Checkbox } from "@/components/ui/inputs";
import { type Column, VirtualTable } from "@/components/ui/virtual-table";
import { displayBytes } from "@/lib/bytes";
import { MemoryCell, NameCell, TtlCell, TypeCell } from "./row-cells";
import type { Row } from "./rows";
import { useKeyFacts } from "./use-key-facts";
import type { Ticks } from "./use-ticks";

const MAX_LABEL_LENGTH = 200;

export interface TableControls {
  ticks: Ticks;
  /** The row id of the key in the detail pane. */
  openId: string | null;
  ref: RefObject<HTMLDivElement | null>;
}

interface KeyTableProps extends TableControls {
  rows: readonly Row[];
  /** Text to mark in names. */
  mark: string | null;
  /** A click or Enter. The arrow keys open nothing: reading a value can make its key recently used. */
  onOpen: (row: Row) => void;
  onScrolledTo?: (end: number) => void;
}

export function KeyTable({ rows, mark, ticks, openId, ref, onOpen, onScrolledTo }: KeyTableProps) {
  const [range, setRange] = useState({ first: 0, end: 0 });
  const [place, setPlace] = useState({ openId, activeId: openId });
  if (place.openId !== openId) setPlace({ openId, activeId: openId ?? place.activeId });
  const activeIndex = useMemo(
    () => rows.findIndex(({ id }) => id === place.activeId),
    [rows, place.activeId],
  );
  const facts = useKeyFacts(
    rows.slice(range.first, range.end).flatMap((row) => (row.kind === "key" ? [row.key] : [])),
  );
  const moveTo = (row: Row | undefined) => row && setPlace({ openId, activeId: row.id });

  function activate(row: Row, index: number, event: MouseEvent | KeyboardEvent) {
    moveTo(row);
    if (event.shiftKey) {
      const from = activeIndex < 0 ? index : activeIndex;
      ticks.set(rows.slice(Math.min(from, index), Math.max(from, index) + 1), true);
    } else if (event.type === "click") {
      const isOnTick = event.target instanceof Element && event.target.closest("[data-tick]");
      if (isOnTick || event.ctrlKey || event.metaKey) ticks.toggle(row);
      else onOpen(row);
    }
  }

  function handleKey(event: KeyboardEvent) {
    const row = rows[activeIndex];
    const folder = row?.kind === "folder" ? row : undefined;
    const actions: Record<string, () => unknown> = {
      Enter: () => row && onOpen(row),
      " ": () => row && ticks.toggle(row),
      Escape: ticks.clear,
      "mod+a": () => ticks.set(rows, true),
      ArrowRight: () => folder && (folder.isOpen ? moveTo(rows[activeIndex + 1]) : onOpen(folder)),
      ArrowLeft: () =>
        folder?.isOpen
          ? onOpen(folder)
          : moveTo(rows.slice(0, activeIndex + 1).findLast(({ depth }) => depth < (row?.depth ?? 0))),
    };
    const action = actions[`${event.ctrlKey || event.metaKey ? "mod+" : ""}${event.key}`];
    if (!action || event.altKey) return;
    event.preventDefault();
    action();
  }

  const columns: Column<Row>[] = [
    {
      id: "tick",
      width: "14px",
      header: (
        <Checkbox
          aria-label="Tick all listed keys"
          checked={ticks.keys.size > 0 && rows.every((row) => row.kind !== "key" || ticks.has(row))}
          onChange={(isTicked) => ticks.set(rows, isTicked)}
        />
      ),
      cell: (row) =>
        row.kind !== "note" && (
          // The row handles the click, so that the box has a larger target and the focus stays on the grid.
          <span data-tick className="-mr-1.5 -ml-3 flex h-full items-center pr-1.5 pl-3">
            <input
              type="checkbox"
              readOnly
              tabIndex={-1}
              aria-label={`Tick ${displayBytes(row.kind === "key" ? row.key : row.folder.prefix).slice(0, MAX_LABEL_LENGTH)}`}
              checked={ticks.has(row)}
              onFocus={() => ref.current?.focus()}
              className="size-3.5 shrink-0 cursor-pointer accent-accent opacity-40 checked:opacity-100 group-hover/row:opacity-100"
            />
          </span>
        ),
    },
    {
      id: "name",
      header: "Key",
      cell: (row) => <NameCell row={row} mark={mark} facts={facts.get(row.id)} />,
    },
    {
      id: "type",
      header: "Type",
      width: "52px",
      cell: (row) => <TypeCell row={row} facts={facts.get(row.id)} />,
    },
    {
      id: "ttl",
      header: "TTL",
      width: "60px",
      numeric: true,
      cell: (row) => <TtlCell facts={facts.get(row.id)} />,
    },
    {
      id: "memory",
      header: "Memory",
      width: "56px",
      numeric: true,
      wideOnly: true,
      cell: (row) => <MemoryCell facts={facts.get(row.id)} />,
    },
  ];

  return (
    <VirtualTable
      ref={ref}
      label="Keys"
      rows={rows}
      columns={columns}
      rowKey={({ id }) => id}
      activeIndex={activeIndex}
      onActivate={activate}
      onKeyDown={handleKey}
      onRangeChange={(first, end) => {
        setRange({ first, end });
        onScrolledTo?.(end);
      }}
      rowClassName={(row) =>
        cn(
          "select-none",
          ticks.has(row) && "bg-accent/5",
          row.id === openId && "shadow-[inset_2px_0_var(--accent)]",
        )
      }
    />
  );
}
