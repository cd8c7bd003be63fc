import { Registry } from "@/server/connections/registry";
import { JobRunner } from "@/server/jobs/runner";
import { Metrics } from "@/server/metrics/metrics";

export interface Settings {
  dataDir: string;
  /** Refuses every write, on all connections. */
  readOnly: boolean;
  /** The redis-server for throwaway servers; it may have to be downloaded first. */
  findRedis: () => Promise<string>;
}

/** Everything that outlives a request. There is one of these in a process. */
export async function startServices(settings: Settings) {
  const registry = new Registry(settings.dataDir);
  const jobs = new JobRunner();
  const metrics = new Metrics(registry, settings.dataDir);
  await registry.load();
  return {
    settings,
    registry,
    jobs,
    metrics,
    /** Why the demo that was due at the start is not running. */
    demoProblem: null as string | null,
    /** Whatever must tidy up in Redis goes before the connections close. */
    async close() {
      await jobs.close();
      registry.close();
      await metrics.close();
    },
  };
}

export type Services = Awaited<ReturnType<typeof startServices>>;
