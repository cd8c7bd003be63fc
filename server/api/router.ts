import { benchRouter } from "./routers/bench";
import { bulkRouter } from "./routers/bulk";
import { connectionsRouter } from "./routers/connections";
import { consoleRouter } from "./routers/console";
import { demoRouter } from "./routers/demo";
import { jobsRouter } from "./routers/jobs";
import { keyDetailCalls } from "./routers/key-detail";
import { findKeyCalls } from "./routers/keys";

import { laravelRouter } from "./routers/laravel";
import { lruRouter } from "./routers/lru";
import { memoryRouter } from "./routers/memory";
import { metricsRouter } from "./routers/metrics";
import { monitorRouter } from "./routers/monitor";
import { pubsubRouter } from "./routers/pubsub";
import { serverRouter } from "./routers/server";
import { shardsRouter } from "./routers/shards";
import { reportsRouter, trafficRouter } from "./routers/traffic";
import { valuesRouter } from "./routers/values";
import { router } from "./trpc";

export const appRouter = router({
  bench: benchRouter,
  bulk: bulkRouter,
  connections: connectionsRouter,
  console: consoleRouter,
  demo: demoRouter,
  jobs: jobsRouter,
  keys: { ...findKeyCalls, ...keyDetailCalls },
  laravel: laravelRouter,
  lru: lruRouter,
  memory: memoryRouter,
  metrics: metricsRouter,
  pubsub: pubsubRouter,
  monitor: monitorRouter,
  reports: reportsRouter,
  server: serverRouter,
  shards: shardsRouter,
  traffic: trafficRouter,
  values: valuesRouter,
});

export type AppRouter = typeof appRouter;
