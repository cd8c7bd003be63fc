import type { Target } from "@/lib/schemas/connection";
import { type ClientOptions, Server } from "@/server/redis/server";

/** The data servers of one deployment, by address. */
export class ServerPool {
  private readonly servers = new Map<string, Server>();
  private closed = false;

  constructor(
    private readonly target: Target,
    private readonly options: ClientOptions,
  ) {}

  at(address: string): Server {
    const server = this.servers.get(address) ?? new Server(address, this.target, this.options);
    // A discovery that ends after closing must not leave connections behind.
    if (this.closed) server.close();
    this.servers.set(address, server);
    return server;
  }

  seeds(): Server[] {
    return this.target.addresses.map((address) => this.at(address));
  }

  /** Disconnects from servers that have left the deployment. */
  keepOnly(members: Server[]): void {
    for (const [address, server] of this.servers) {
      if (members.includes(server)) continue;
      server.close();
      this.servers.delete(address);
    }
  }

  close(): void {
    this.closed = true;
    this.keepOnly([]);
  }
}
