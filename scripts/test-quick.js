// npm run test:quick: the checks for everyday work. It builds no pages and opens no browser.
import { ensurePackages } from "./steps/install.js";
import { run } from "./steps/run.js";

/** These start whole clusters, wait for failovers, or move many megabytes. `npm test` runs them. */
const SLOW_TESTS = [
  "**/newer-servers.test.ts",
  "server/api/{managed,missing-figures}.test.ts",
  "server/engines/key-events/hidden-flags.test.ts",
  "server/engines/metrics/metrics.test.ts",
  "server/engines/reading/no-eviction.test.ts",
  "server/engines/scanning/{search,cursor-share}.test.ts",
  "server/features/benchmarks/{commands,runs}.test.ts",
  "server/features/console/{stuck-scripts,modes}.test.ts",
  "server/features/demo/demo.test.ts",
  "server/features/insights/memory/memory.test.ts",
  "server/features/insights/recording/{accuracy,blind-spots,timeline}.test.ts",
  "server/features/insights/what-if/{predict,odd-traffic,what-if-feed}.test.ts",
  "server/features/keys/edit/key-detail.test.ts",
  "server/features/keys/import-export/overwrite.test.ts",
  "server/features/laravel/laravel.test.ts",
  "server/features/monitor/{stream,topologies}.test.ts",
  "server/features/pubsub/pubsub.test.ts",
  "server/features/server/{admin,topology}.test.ts",
  "server/redis/{abilities,database,replica-reads,ssh/tunnel,topologies/cluster-databases}.test.ts",
  "server/runtime/connections/{diagnose,key-prefix}.test.ts",
  "server/testing/{apps,faults}/*.test.ts",
];

ensurePackages();
run("npm", ["run", "lint"]);
run("npm", ["run", "types"]);
run("npx", ["vitest", "run", ...SLOW_TESTS.flatMap((pattern) => ["--exclude", pattern])]);
