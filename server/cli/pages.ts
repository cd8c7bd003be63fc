import { readFileSync } from "node:fs";
import type { IncomingMessage, Server, ServerResponse } from "node:http";
import { createRequire } from "node:module";
import { join } from "node:path";
import type createNext from "next";
import { pagesFolder } from "./pages-folder";

export type PageHandler = (request: IncomingMessage, response: ServerResponse) => Promise<void>;

/** Starts Next inside this process: the build beside the command, or in development the checkout. */
export async function startPages(
  httpServer: Server,
  port: number,
  dev: boolean,
  basePath: string,
): Promise<PageHandler> {
  const dir = dev ? join(import.meta.dirname, "..") : pagesFolder(basePath);
  Object.assign(process.env, { NODE_ENV: dev ? "development" : "production", NEXT_TELEMETRY_DISABLED: "1" });
  if (!dev) {
    // As Next's own standalone server does, so that it needs no compiler to read its configuration.
    const { config } = JSON.parse(readFileSync(join(dir, ".next", "required-server-files.json"), "utf8"));
    process.env.__NEXT_PRIVATE_STANDALONE_CONFIG = JSON.stringify(config);
  }
  const next: typeof createNext = createRequire(join(dir, "package.json"))("next");
  const app = next({ dev, dir, httpServer, port, hostname: "localhost", quiet: !dev });
  // Even when quiet, Next prints how long its configuration took, which means nothing to a user.
  const { log } = console;
  console.log = (...parts) => /Running next\.config/.test(parts.join(" ")) || log(...parts);
  await app.prepare().finally(() => Object.assign(console, { log }));
  return app.getRequestHandler();
}
