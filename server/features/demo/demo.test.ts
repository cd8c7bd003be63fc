import { expect, onTestFinished, test } from "vitest";
import { faultSchema } from "@/lib/schemas/demo";
import { TARGET_HIT_RATIO } from "@/lib/schemas/metrics";
import type { Report } from "@/lib/schemas/traffic";
import { startApp } from "@/server/testing/fixtures";
import { redisBinary } from "@/server/testing/redis";
import { startDemo } from "./demo";

const READS_TO_JUDGE = 1200;

test("the shop starts under the target, and its switches bring it over", async () => {
  const demo = await startDemo(await redisBinary(), "single");
  onTestFinished(demo.stop);
  const app = await startApp();
  app.services.demo = demo;
  app.connection = app.services.registry.addTemporary(demo.profile, "demo").id;

  async function nextRatio(): Promise<number> {
    const totals = () => app.call<{ hits: number; misses: number }>("metrics.current");
    const before = await totals();
    let [hits, reads] = [0, 0];
    await expect
      .poll(
        async () => {
          const now = await totals();
          hits = now.hits - before.hits;
          reads = hits + now.misses - before.misses;
          return reads;
        },
        { interval: 200 },
      )
      .toBeGreaterThan(READS_TO_JUDGE);
    return hits / reads;
  }

  const { job } = await app.call<{ job: string }>("traffic.record", { seconds: 60 });
  expect(await nextRatio()).toBeLessThan(TARGET_HIT_RATIO);

  // Insights names the misspelling, and leaves the queue and the deny list alone.
  const live = async () => (await app.call<{ result: Report | null }>("jobs.get", { id: job })).result;
  const missesOf = async (prefix: string) =>
    (await live())?.prefixes.find((row) => row.prefix === prefix)?.misses ?? 0;
  await expect.poll(() => missesOf("revoked:*"), { timeout: 45_000 }).toBeGreaterThan(30);
  await app.call("jobs.stop", { id: job });
  const { result: report } = await app.jobEnd<Report>(job);
  const isHealthy = (name: unknown) => /^(jobs|revoked):/.test(String(name));
  const roles = report?.prefixes.filter(({ prefix }) => isHealthy(prefix)).map(({ role }) => role?.name);
  expect(roles).toEqual(expect.arrayContaining(["queue", "check"]));
  expect(roles).not.toContain("cache");
  expect(report?.findings.map(({ kind }) => kind)).toContain("name-mismatch");
  const blamed = report?.findings.flatMap(({ subjects }) =>
    subjects.map(({ about }) => ("key" in about ? about.key : about.prefix)),
  );
  expect(blamed?.filter(isHealthy)).toEqual([]);

  expect(await app.call("demo.fix", { faults: faultSchema.options })).toEqual(
    faultSchema.options.map((fault) => ({ fault, fixed: true })),
  );
  await expect.poll(nextRatio, { timeout: 45_000 }).toBeGreaterThan(TARGET_HIT_RATIO);

  // The portal's keys have outlived the evictions.
  expect(await app.call("laravel.tags")).toMatchObject([
    { name: "accounts", liveKeys: 24, deadMembers: 0 },
    { name: "prices" },
    { name: "products" },
  ]);
  for (const list of ["entries", "limiters", "locks", "sessions", "queues"])
    expect(await app.call(`laravel.${list}`), list).toHaveProperty("rows.0");

  // The worker keeps up with the orders.
  const read = (key: string) => app.call<{ type: string; value?: string }>("keys.read", { key });
  expect(Number((await read("jobs:{emails}:last-id")).value)).toBeGreaterThan(1);
  expect(await read("jobs:{emails}:job:1")).toMatchObject({ type: "none" });

  const other = app.services.registry.addTemporary({ ...demo.profile, name: "other" }, "command").id;
  await expect(app.call("demo.fix", { connection: other, faults: [] })).rejects.toThrow("not the demo");
  app.services.settings.readOnly = true;
  await expect(app.call("demo.fix", { faults: ["low-memory"] })).rejects.toMatchObject({ code: "read-only" });
});
