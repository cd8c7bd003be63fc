import { connectionsRouter } from "./routers/connections";
import { jobsRouter } from "./routers/jobs";
import { metricsRouter } from "./routers/metrics";
import { router } from "./trpc";

export const appRouter = router({
  connections: connectionsRouter,
  jobs: jobsRouter,
  metrics: metricsRouter,
});

export type AppRouter = typeof appRouter;
