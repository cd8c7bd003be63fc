"use client";

import { Check, ChevronsUpDown, Database, Plus, Settings2 } from "lucide-react";
import { useRouter } from "next/navigation";
import { Button } from "@/components/ui/button";
import { Menu, MenuItem, MenuSeparator } from "@/components/ui/menu";
import { ConnectionBadges, StateDot } from "./connection-badges";
import { useConnection, useConnections, useVitals } from "./use-connection";

export function ConnectionSwitcher() {
  const router = useRouter();
  const current = useConnection();
  const { data: connections = [] } = useConnections();
  const vitals = useVitals(current.id);
  return (
    <Menu
      align="start"
      trigger={
        <Button variant="ghost" className="-ml-1.5 min-w-0 shrink gap-2 px-2 text-ink">
          <StateDot state={vitals.error ? "down" : vitals.data?.state} />
          <span className="truncate">{current.name}</span>
          <ChevronsUpDown className="size-3.5 text-muted" />
        </Button>
      }
    >
      {connections.map((connection) => (
        <MenuItem
          key={connection.id}
          icon={connection.id === current.id ? Check : Database}
          onSelect={() => router.push(`/${connection.id}`)}
        >
          <span className="truncate">{connection.name}</span>
          <ConnectionBadges connection={connection} />
        </MenuItem>
      ))}
      <MenuSeparator />
      <MenuItem icon={Plus} onSelect={() => router.push("/?add=true")}>
        Add a connection
      </MenuItem>
      <MenuItem icon={Settings2} onSelect={() => router.push("/")}>
        All connections
      </MenuItem>
    </Menu>
  );
}
