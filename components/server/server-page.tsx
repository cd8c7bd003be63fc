"use client";

import { useQueryState } from "nuqs";
import { TabLinks, useTab } from "@/components/shell/tab-links";
import { PageTitle, Toolbar } from "@/components/ui/panel";
import { AclLogTab } from "./acl-log-tab";
import { AclUsersTab } from "./acl-users-tab";
import { ClientsTab } from "./clients-tab";
import { CommandsTab } from "./commands-tab";
import { ConfigTab } from "./config-tab";
import { InfoTab } from "./info-tab";
import { LatencyTab } from "./latency-tab";
import { SlowLogTab } from "./slow-log-tab";
import { TopologyTab } from "./topology/topology-tab";

const VIEWS = {
  topology: TopologyTab,
  "slow-log": SlowLogTab,
  latency: LatencyTab,
  commands: CommandsTab,
  clients: ClientsTab,
  config: ConfigTab,
  users: AclUsersTab,
  "acl-log": AclLogTab,
  info: InfoTab,
};

export function ServerPage() {
  const [node] = useQueryState("node");
  const View = VIEWS[useTab("/server")];
  return (
    <>
      <Toolbar>
        <PageTitle>Server</PageTitle>
        <TabLinks label="Server" path="/server" kept={node ? { node } : undefined} />
      </Toolbar>
      <View />
    </>
  );
}
