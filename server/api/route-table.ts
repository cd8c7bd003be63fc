import type { Route } from "./route";
import { callsRoute } from "./routes/calls";
import { downloadRoute } from "./routes/download";
import { monitorRoutes } from "./routes/monitor";
import { prometheusRoute } from "./routes/prometheus";
import { pubsubStreamRoute } from "./routes/pubsub-stream";
import { loginRoute, logoutRoute, sessionRoute } from "./routes/session";
import { tracesRoute } from "./routes/traces";
import { trafficCaptureRoute } from "./routes/traffic";
import { exportRoute, importRoute } from "./routes/transfer";

export const ROUTES: Route[] = [
  { method: "GET", path: "health", open: true, handle: () => Response.json({ ok: true }) },
  exportRoute,
  importRoute,
  trafficCaptureRoute,
  tracesRoute,
  loginRoute,
  logoutRoute,
  sessionRoute,
  callsRoute,
  downloadRoute,
  prometheusRoute,
  pubsubStreamRoute,
  ...monitorRoutes,
];
