import type { Route } from "./route";
import { callsRoute } from "./routes/calls";
import { pubsubStreamRoute } from "./routes/pubsub-stream";
import { loginRoute, logoutRoute, sessionRoute } from "./routes/session";

export const ROUTES: Route[] = [
  { method: "GET", path: "health", open: true, handle: () => Response.json({ ok: true }) },
  loginRoute,
  logoutRoute,
  sessionRoute,
  callsRoute,
  pubsubStreamRoute,
];
