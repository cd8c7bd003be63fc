import { fetchRequestHandler } from "@trpc/server/adapters/fetch";
import type { Route } from "@/server/api/route";
import { appRouter } from "@/server/api/router";

const MAX_CALL_BYTES = 32 * 1024 * 1024;

export const callsRoute: Route = {
  method: "POST",
  path: "trpc/",
  body: { kind: "json", maxBytes: MAX_CALL_BYTES },
  handle: (req, { services }) =>
    fetchRequestHandler({
      endpoint: "/api/trpc",
      req,
      router: appRouter,
      createContext: () => services,
      // Everything is a POST, so that key names and secrets stay out of URLs and access logs.
      allowMethodOverride: true,
      allowBatching: false,
    }),
};
