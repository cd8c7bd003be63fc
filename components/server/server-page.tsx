"use client";

import { useQueryState } from "nuqs";
import { usePageHref } from "@/components/shell/use-connection";
import { PageTitle } from "@/components/ui/panel";
import { TabLinks } from "@/components/ui/tab-links";
import { AclLogTab } from "./acl-log-tab";
import { AclUsersTab } from "./acl-users-tab";
import { ClientsTab } from "./clients-tab";
import { CommandsTab } from "./commands-tab";
import { ConfigTab } from "./config-tab";
import { InfoTab } from "./info-tab";
import { LatencyTab } from "./latency-tab";
import { SlowLogTab } from "./slow-log-tab";
import { TopologyTab } from "./topology/topology-tab";

/** The first is the default. */
const TABS = [
  { id: "topology", label: "Topology", Tab: TopologyTab },
  { id: "slow-log", label: "Slow log", Tab: SlowLogTab },
  { id: "latency", label: "Latency", Tab: LatencyTab },
  { id: "commands", label: "Commands", Tab: CommandsTab },
  { id: "clients", label: "Clients", Tab: ClientsTab },
  { id: "config", label: "Configuration", Tab: ConfigTab },
  { id: "users", label: "Users", Tab: AclUsersTab },
  { id: "acl-log", label: "ACL log", Tab: AclLogTab },
  { id: "info", label: "INFO", Tab: InfoTab },
] as const;

export function ServerPage() {
  const pageHref = usePageHref();
  const [chosen] = useQueryState("tab");
  const [node] = useQueryState("node");
  const current = TABS.find(({ id }) => id === chosen) ?? TABS[0];
  return (
    <>
      <div className="flex shrink-0 flex-wrap items-center gap-2 border-b bg-surface px-3 py-2">
        <PageTitle>Server</PageTitle>
        <TabLinks
          label="Server"
          tabs={TABS}
          current={current.id}
          hrefOf={(tab) => pageHref("/server", { tab, ...(node && { node }) })}
        />
      </div>
      <current.Tab />
    </>
  );
}
