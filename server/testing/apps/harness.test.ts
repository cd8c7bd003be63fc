import { expect, test } from "vitest";
import { ALL_APPS } from "./all-apps";
import { recordApp } from "./record-app";
import { passes } from "./score";
import type { TestApp } from "./test-app";

const inline = (script: string): TestApp => ({
  name: "inline",
  cause: null,
  about: "A script that stands for an app.",
  command: [process.execPath, "-e", script],
});

/** Calls `tick` 100 times a second, and counts three hits and a miss each time. */
const ticking = (tick: string) =>
  inline(`
    const redis = require("node:net").connect(process.env.REDIS_PORT, "127.0.0.1").resume();
    let misses = 1e6;
    console.log("ready");
    setInterval(() => {
      ${tick};
      console.log(JSON.stringify({ hits: 3 * ++misses, misses }));
    }, 10);`);

const BURST = String.raw`redis.write("GET absent\r\n".repeat(20))`;

test("an app is recorded, and only its counts of that time are kept", async () => {
  const { report, counted } = await recordApp(ticking(BURST), 2);
  expect(report.misses).toBeGreaterThan(0);
  expect(counted.misses).toBeGreaterThan(0);
  expect(counted.misses).toBeLessThan(1e6);
  expect(counted.hits).toBe(3 * counted.misses);
});

test.each([
  ["cannot be run", { ...inline(""), command: ["./no-such-program"] }, /did not get ready.*ENOENT/s],
  ["fails to start", inline('throw new Error("No library.")'), /did not get ready.*No library/s],
  ["crashes", ticking(`${BURST}; if (misses > 1e6) process.exit(1)`), /ended early/],
  ["counts nothing", inline('console.log("ready"); setInterval(() => {}, 1000)'), /fell silent/],
  ["makes no traffic", ticking(""), /no traffic/],
])("an app that %s is an error", async (_, app, message) => {
  await expect(recordApp(app, 1)).rejects.toThrow(message);
});

test("a sick app passes only if its cause comes first, above low", () => {
  const cause = { kind: "stampede", severity: "medium" } as const;
  expect(passes("stampede", [cause])).toBe(true);
  expect(passes("stampede", [{ ...cause, severity: "low" }])).toBe(false);
  expect(passes("stampede", [{ kind: "low-hit-ratio", severity: "high" }, cause])).toBe(false);
  expect(passes("stampede", [])).toBe(false);
});

test("a healthy app passes only if no finding is above low", () => {
  const hint = { kind: "hot-keys", severity: "low" } as const;
  expect(passes(null, [])).toBe(true);
  expect(passes(null, [hint])).toBe(true);
  expect(passes(null, [hint, { kind: "eviction", severity: "medium" }])).toBe(false);
});

test("no two apps share a name", () => {
  expect(new Set(ALL_APPS.map(({ name }) => name)).size).toBe(ALL_APPS.length);
});
