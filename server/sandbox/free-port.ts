import { randomInt } from "node:crypto";
import { createServer } from "node:net";

/** A cluster node also listens this far above its own port. */
const BUS_OFFSET = 10_000;

function isFree(port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const probe = createServer();
    probe.once("error", () => resolve(false));
    probe.listen(port, "127.0.0.1", () => probe.close(() => resolve(true)));
  });
}

/** Picks below the range that outgoing connections use, where one could take the port at any moment. */
export async function freePort(): Promise<number> {
  for (;;) {
    const port = randomInt(10_000, 20_000);
    // 16379 is the bus port of a Redis on the default port, and its own would be the default sentinel's.
    if (port !== 16_379 && (await isFree(port)) && (await isFree(port + BUS_OFFSET))) return port;
  }
}
