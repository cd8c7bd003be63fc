import { KeyEvents } from "@/server/engines/key-events/key-events";
import { SettingLeases } from "@/server/engines/key-events/leases";
import { Leftovers } from "@/server/engines/leftovers/leftovers";
import { Metrics } from "@/server/engines/metrics/metrics";
import { SubscriptionsByDeployment } from "@/server/engines/subscriptions/shared-subscriptions";
import { TemporaryKeys } from "@/server/engines/temporary-keys/temporary-keys";
import { Benchmarks } from "@/server/features/benchmarks/benchmarks";
import { Consoles } from "@/server/features/console/consoles";
import type { Demo } from "@/server/features/demo/demo";
import { Traces } from "@/server/features/insights/sizing/traces";
import { UndoStore } from "@/server/features/keys/edit/undo";
import { Transfers } from "@/server/features/keys/import-export/transfers";
import { Labs } from "@/server/features/lru/labs";
import { LiveViews } from "@/server/features/monitor/live-views";
import { Exporter } from "@/server/features/prometheus/exporter";
import { AuditLog } from "@/server/runtime/audit/audit-log";
import { readOnlyReason } from "@/server/runtime/connections/read-only";
import { Registry } from "@/server/runtime/connections/registry";
import { removeDrafts } from "@/server/runtime/data-directory/replace-file";
import { atOnce } from "@/server/runtime/jobs/at-once";
import { JobRunner } from "@/server/runtime/jobs/runner";
import { RunningRecordings } from "./features/insights/recording/running-recordings";
import { Reports } from "./features/insights/report/reports";

/** Uploaded ones. Each takes tens of megabytes, and a share of the main thread. */
const MAX_CAPTURES_AT_ONCE = 4;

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
  const audit = new AuditLog(settings.dataDir, jobs);
  const metrics = new Metrics(registry, settings.dataDir);
  const reports = new Reports(registry, settings.dataDir);
  const leases = new SettingLeases(registry, settings.dataDir, audit, (connection) =>
    readOnlyReason(settings, connection),
  );
  const leftovers = new Leftovers(registry, settings, audit);
  const temporaryKeys = new TemporaryKeys(settings, audit, leftovers);
  const labs = new Labs(temporaryKeys);
  const consoles = new Consoles(registry, settings, audit);
  void removeDrafts(settings.dataDir);
  await registry.load();
  return {
    settings,
    registry,
    jobs,
    audit,
    transfers: new Transfers(jobs, leftovers),
    traces: new Traces(),
    admitCapture: atOnce(MAX_CAPTURES_AT_ONCE, "captures"),
    metrics,
    recordings: new RunningRecordings(jobs),
    reports,
    exporter: new Exporter(metrics, reports),
    consoles,
    undos: new UndoStore(),
    subscriptions: new SubscriptionsByDeployment(),
    keyEvents: new KeyEvents(leases),
    monitorViews: new LiveViews(),
    temporaryKeys,
    labs,
    benchmarks: new Benchmarks(jobs, temporaryKeys, settings.dataDir),
    demo: null as Demo | null,
    /** Why the demo that was due at the start is not running. */
    demoProblem: null as string | null,
    /** Whatever must tidy up in Redis goes before the connections close. */
    async close() {
      await Promise.all([jobs.close(), leases.close()]);
      await labs.closeAll();
      await temporaryKeys.close();
      await consoles.close();
      registry.close();
      await Promise.all([leftovers.close(), metrics.close(), audit.close()]);
    },
  };
}

export type Services = Awaited<ReturnType<typeof startServices>>;
