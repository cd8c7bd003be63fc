"use client";

import { useInfiniteQuery, useQuery } from "@tanstack/react-query";
import { Check, CheckCheck, Trash2 } from "lucide-react";
import { api } from "@/components/api";
import { Button } from "@/components/ui/button";
import { BytesText } from "@/components/ui/bytes-text";
import { EmptyState } from "@/components/ui/empty-state";
import { Notice } from "@/components/ui/notice";
import { QueryBoundary } from "@/components/ui/query-boundary";
import { type Column, VirtualTable } from "@/components/ui/virtual-table";
import { type Bytes, bytesId } from "@/lib/bytes";
import { formatCount, formatDuration, plural } from "@/lib/format";
import type { GroupChange } from "@/lib/schemas/key-detail";
import { MAX_LOADED_ITEMS } from "./use-items";
import { READ_ONCE, useKey } from "./use-key";

interface GroupProps {
  group: Bytes;
  offReason: string | null;
  onChange: (change: GroupChange) => void;
}

export const countColumn = <Id extends string>(
  header: string,
  id: Id,
): Column<Record<Id, number | null>> => ({
  id,
  header,
  width: "68px",
  numeric: true,
  cell: ({ [id]: count }) => (count === null ? "unknown" : formatCount(count)),
});

const ACTIONS_HEADER = <span className="sr-only">Actions</span>;

const IDLE: Column<{ idleMs: number }> = {
  id: "idle",
  header: "Idle",
  width: "64px",
  numeric: true,
  cell: ({ idleMs }) => formatDuration(idleMs),
};

export function PendingEntries({ group, offReason, onChange }: GroupProps) {
  const query = useInfiniteQuery(
    api.keys.readPending.infiniteQueryOptions(
      { ...useKey(), group },
      { ...READ_ONCE, getNextPageParam: ({ cursor }) => cursor },
    ),
  );
  const entries = query.data?.pages.flatMap((page) => page.entries) ?? [];
  const isFull = entries.length >= MAX_LOADED_ITEMS;
  return (
    <QueryBoundary query={query}>
      {() =>
        entries.length === 0 ? (
          <EmptyState icon={CheckCheck} title="Nothing is pending" />
        ) : (
          <>
            {isFull && <Notice flush>Showing only the oldest {formatCount(entries.length)}.</Notice>}
            <VirtualTable
              label="Pending entries"
              rows={entries}
              rowKey={({ id }) => id}
              onRangeChange={(_, end) =>
                end === entries.length &&
                !isFull &&
                query.hasNextPage &&
                !query.isFetching &&
                query.fetchNextPage()
              }
              columns={[
                { id: "id", header: "ID", cell: ({ id }) => <BytesText bytes={id} /> },
                {
                  id: "consumer",
                  header: "Consumer",
                  cell: ({ consumer }) => <BytesText bytes={consumer} />,
                },
                IDLE,
                countColumn("Deliveries", "deliveries"),
                {
                  id: "actions",
                  header: ACTIONS_HEADER,
                  width: "28px",
                  cell: ({ id }) => (
                    <Button
                      variant="ghost"
                      icon={Check}
                      label="Acknowledge"
                      offReason={offReason}
                      onClick={() => onChange({ action: "acknowledge", id })}
                    />
                  ),
                },
              ]}
            />
          </>
        )
      }
    </QueryBoundary>
  );
}

export function Consumers({ group, offReason, onChange }: GroupProps) {
  const query = useQuery(api.keys.readConsumers.queryOptions({ ...useKey(), group }, READ_ONCE));
  return (
    <QueryBoundary query={query}>
      {({ consumers, omitted }) => (
        <>
          {omitted > 0 && <Notice flush>{plural(omitted, "more consumer")} not shown.</Notice>}
          <VirtualTable
            label="Consumers"
            rows={consumers}
            rowKey={({ name }) => bytesId(name)}
            columns={[
              { id: "name", header: "Consumer", cell: ({ name }) => <BytesText bytes={name} /> },
              countColumn("Pending", "pending"),
              IDLE,
              {
                id: "actions",
                header: ACTIONS_HEADER,
                width: "28px",
                cell: ({ name }) => (
                  <Button
                    variant="ghost"
                    icon={Trash2}
                    label="Remove consumer"
                    offReason={offReason}
                    onClick={() => onChange({ action: "removeConsumer", consumer: name })}
                  />
                ),
              },
            ]}
          />
        </>
      )}
    </QueryBoundary>
  );
}
