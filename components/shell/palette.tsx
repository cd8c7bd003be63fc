"use client";

import { Command } from "cmdk";
import { Database, type LucideIcon, Plus, Search } from "lucide-react";
import { useRouter } from "next/navigation";
import { useState } from "react";
import { Button } from "@/components/ui/button";
import { OVERLAY, SHEET } from "@/components/ui/dialog";
import { Kbd } from "@/components/ui/kbd";
import { useHotkey } from "@/components/ui/use-hotkey";
import { PAGES } from "./pages";
import { useConnections, usePageHref } from "./use-connection";

const GROUP =
  "**:[[cmdk-group-heading]]:px-2 **:[[cmdk-group-heading]]:py-1.5 **:[[cmdk-group-heading]]:text-muted **:[[cmdk-group-heading]]:text-xs";

export function Palette() {
  const router = useRouter();
  const pageHref = usePageHref();
  const { data: connections = [] } = useConnections();
  const [isOpen, setOpen] = useState(false);
  useHotkey("mod+k", () => setOpen(!isOpen));

  const item = (label: string, Icon: LucideIcon, href: string) => (
    <Command.Item
      key={`${label} ${href}`}
      value={`${label} ${href}`}
      onSelect={() => {
        setOpen(false);
        router.push(href);
      }}
      className="flex h-8 cursor-pointer items-center gap-2 rounded-md px-2 data-[selected=true]:bg-hover"
    >
      <Icon className="text-muted" />
      <span className="truncate">{label}</span>
    </Command.Item>
  );

  return (
    <>
      <Button variant="ghost" icon={Search} label="Go to…" onClick={() => setOpen(true)} className="px-1.5">
        <Kbd className="max-md:hidden">Ctrl K</Kbd>
      </Button>
      <Command.Dialog
        open={isOpen}
        onOpenChange={setOpen}
        label="Go to"
        loop
        overlayClassName={OVERLAY}
        contentClassName={SHEET}
      >
        <Command.Input
          placeholder="Go to a page or connection…"
          className="h-11 w-full border-b px-4 text-base outline-none placeholder:text-muted"
        />
        <Command.List className={`max-h-96 overflow-y-auto p-2 ${GROUP}`}>
          <Command.Empty className="p-4 text-center text-muted">Nothing matches.</Command.Empty>
          <Command.Group heading="Pages">
            {PAGES.map(({ label, icon, path }) => item(label, icon, pageHref(path)))}
          </Command.Group>
          <Command.Group heading="Connections">
            {connections.map(({ id, name }) => item(name, Database, `/${id}`))}
            {item("Add a connection", Plus, "/?add=true")}
          </Command.Group>
        </Command.List>
      </Command.Dialog>
    </>
  );
}
