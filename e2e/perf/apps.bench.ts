import { mkdirSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, test } from "@playwright/test";
import { ALL_APPS } from "@/server/testing/apps/all-apps";
import { installNodePackages, missingPackages } from "@/server/testing/apps/needs";
import { type Recorded, recordApp } from "@/server/testing/apps/record-app";
import { HEADING, passes, ratioGapPoints, rowOf } from "@/server/testing/apps/score";
import type { TestApp } from "@/server/testing/apps/test-app";
import { median, report } from "./measure";

const { HOTSET_APPS = "", HOTSET_APPS_AT_ONCE = "8", HOTSET_APPS_REPORTS, INIT_CWD = "" } = process.env;

type Run = { app: TestApp; outcome: Recorded | Error };

function chosenApps(): TestApp[] {
  const pattern = new RegExp(HOTSET_APPS);
  return ALL_APPS.filter((app) => {
    if (!pattern.test(app.name) && !pattern.test(app.cause ?? "healthy")) return false;
    const missing = missingPackages(app);
    if (missing.length > 0) console.log(`  ${app.name} is skipped: it needs ${missing.join(", ")}.`);
    return missing.length === 0;
  });
}

function saveReport({ name }: TestApp, recorded: Recorded): void {
  if (!HOTSET_APPS_REPORTS) return;
  // npm runs scripts in the checkout, wherever it was called from.
  const folder = resolve(INIT_CWD, HOTSET_APPS_REPORTS);
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, `${name}.json`), JSON.stringify(recorded.report, null, 2));
}

async function runSideBySide(apps: TestApp[]): Promise<Run[]> {
  const runs: Run[] = [];
  const waiting = apps.values();
  const lane = async () => {
    for (const app of waiting) {
      const outcome = await recordApp(app).catch((error: Error) => error);
      console.log(rowOf(app, outcome));
      if (!(outcome instanceof Error)) saveReport(app, outcome);
      runs.push({ app, outcome });
    }
  };
  await Promise.all(Array.from({ length: Number(HOTSET_APPS_AT_ONCE) }, lane));
  return runs;
}

const hasPassed = ({ app, outcome }: Run) =>
  !(outcome instanceof Error) && passes(app.cause, outcome.report.findings);

function printScore(runs: Run[]): void {
  const sick = runs.filter(({ app }) => app.cause !== null);
  const healthy = runs.filter(({ app }) => app.cause === null);
  const named = sick.filter(hasPassed).length;
  const alarms = healthy.filter((run) => !hasPassed(run)).length;
  if (sick.length > 0)
    report(`the cause came first in ${named} of ${sick.length} sick apps`, (100 * named) / sick.length, "%", {
      atLeast: 90,
    });
  if (healthy.length > 0)
    report(`of ${healthy.length} healthy apps, those with a finding above low`, alarms, "", { atMost: 0 });

  const cached = runs.flatMap(({ outcome }) =>
    outcome instanceof Error || outcome.counted.hits + outcome.counted.misses === 0 ? [] : [outcome],
  );
  const gaps = cached.flatMap((recorded) => ratioGapPoints(recorded) ?? []);
  report(`of ${cached.length} apps with a cache, those given no hit ratio`, cached.length - gaps.length, "");
  if (gaps.length === 0) return;
  report("cache hit ratio against the app's own: median difference", median(gaps), "points");
  report("cache hit ratio against the app's own: worst difference", Math.max(...gaps), "points");
}

test("Insights on the suite of apps", async () => {
  const apps = chosenApps();
  if (apps.some(({ command }) => command[0] === "node")) installNodePackages();
  console.log(HEADING);
  const runs = await runSideBySide(apps);
  expect(runs.length, "apps that ran").toBeGreaterThan(0);
  console.log();
  printScore(runs);
  const broken = runs.filter(({ outcome }) => outcome instanceof Error).map(({ app }) => app.name);
  expect(broken, "apps that could not be recorded").toEqual([]);
});
