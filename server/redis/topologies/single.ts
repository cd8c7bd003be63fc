import type { Deployment } from "@/server/redis/deployment";
import type { Server } from "@/server/redis/server";

export function singleDeployment(server: Server): Deployment {
  const layout = { primaries: [server], replicas: [], ownerOf: () => server };
  return {
    topology: "single",
    hasDatabases: true,
    layout: async () => layout,
    redirect: async () => null,
    close: () => server.close(),
  };
}
