import { once } from "node:events";
import { createServer, type Server } from "node:http";
import { HotsetError, systemCode } from "@/lib/errors";

function explain(code: string | undefined, host: string, port: number): string {
  if (code === "EADDRINUSE")
    return `Port ${port} is already in use, perhaps by another Hotset. Choose another with --port.`;
  if (code === "EACCES")
    return `This user may not listen on port ${port}. Choose one above 1023 with --port.`;
  return `Cannot listen on ${host} (${code}). --host must be an address of this machine.`;
}

export async function listen(host: string, port: number): Promise<{ server: Server; port: number }> {
  // Uploads may take long; their size is bounded instead.
  const server = createServer({ requestTimeout: 0, keepAliveTimeout: 65_000 }).listen(port, host);
  await once(server, "listening").catch((error) => {
    throw new HotsetError("invalid", explain(systemCode(error), host, port));
  });
  const address = server.address();
  return { server, port: typeof address === "object" && address ? address.port : port };
}
