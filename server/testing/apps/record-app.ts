import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { HotsetProcess } from "@/e2e/support/hotset-process";
import { DEFAULT_RECORD_SECONDS, type Report } from "@/lib/schemas/traffic";
import { GuardedFolder } from "@/server/runtime/throwaway-redis/guarded-folder";
import { RedisProcess } from "@/server/runtime/throwaway-redis/redis-process";
import { bundlesIn } from "@/server/testing/faults/bundle";
import { redisBinary } from "@/server/testing/redis";
import { AppProcess, type Totals } from "./app-process";
import type { TestApp } from "./test-app";

const SETTLE_MS = 1000;
/** The slowest app sends four times as many. */
const MIN_COMMANDS_PER_SECOND = 5;

const bundled = bundlesIn(".cache/apps");

export interface Recorded {
  report: Report;
  /** The app's own counts, over the time of the recording. */
  counted: Totals;
}

/** Runs one app with a Redis and a Hotset of its own, and records it as a user would. Throws if the app fails. */
export async function recordApp(app: TestApp, seconds = DEFAULT_RECORD_SECONDS): Promise<Recorded> {
  const cleanUps: (() => Promise<void>)[] = [];
  try {
    const [binary, bundle] = await Promise.all([redisBinary(), bundled("api")]);
    const config = Object.entries(app.redis ?? {}).map(([name, value]) => `${name} ${value || '""'}`);
    const redis = await RedisProcess.start(binary, { config });
    cleanUps.push(() => redis.stop());

    const dataDir = new GuardedFolder(join(tmpdir(), "hotset-apps-"));
    const hotset = new HotsetProcess([dataDir.path, binary], {}, bundle);
    dataDir.guard(hotset.child.pid);
    cleanUps.push(() => hotset.stop("SIGKILL").then(() => dataDir.remove()));
    await hotset.ready;

    const running = new AppProcess(app, redis.port);
    cleanUps.push(() => running.stop());
    await running.untilReady();

    // Connected only now, as by a user who opens Hotset once the app is in trouble. The name gives nothing away.
    const { api } = hotset;
    const profile = { name: "app", target: { addresses: [redis.address] } };
    const [{ id }] = await Promise.all([
      api.call<{ id: string }>("connections.add", profile),
      sleep(SETTLE_MS),
    ]);
    api.connection = id;
    api.pollMs = 1000;
    const report = await api.job<Report>("traffic.record", { mode: "passive", seconds });
    if (!report) throw new Error("The recording gave no report.");
    const counted = running.countedBetween(report.startedAtMs, report.startedAtMs + report.durationMs);
    if (report.commands < MIN_COMMANDS_PER_SECOND * seconds)
      throw new Error(`The app made next to no traffic: ${report.commands} commands.`);
    return { report, counted };
  } finally {
    for (const cleanUp of cleanUps.reverse()) await cleanUp();
  }
}
