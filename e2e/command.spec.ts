import { execFileSync } from "node:child_process";
import { readdir, readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { expect } from "@playwright/test";
import { expectAccessible, test } from "./support/fixtures";
import { HotsetProcess } from "./support/hotset-process";

const leftovers = async (dir: string) =>
  (await readdir(dir)).filter((name) => name.startsWith("hotset-redis-"));

test("with nothing to connect to, the demo starts and its charts move", async ({ startHotset, page }) => {
  const hotset = await startHotset();
  await page.goto(hotset.pageUrl());
  const line = page.getByRole("region", { name: "Hits and misses" }).locator(".recharts-area-curve").first();
  const drawn = await line.getAttribute("d");
  await expect(line).not.toHaveAttribute("d", drawn ?? "");
  await expect(page.getByRole("region", { name: "Deployment" })).toContainText("volatile-lru");
  await expect(page.getByRole("region", { name: "Evictions", exact: true })).toContainText(
    /[1-9][\d.K]* evicted/,
  );
  await expectAccessible(page);
  await page.emulateMedia({ colorScheme: "dark" });
  await expect(page.locator("html")).toHaveClass(/dark/);
  await expectAccessible(page);

  await page.getByRole("link", { name: "Connect your own" }).click();
  await expect(page.getByRole("dialog", { name: "Add a connection" })).toBeVisible();
});

for (const [topology, processes, signal] of [
  ["cluster", 3, "SIGINT"],
  ["sentinel", 5, "SIGKILL"],
] as const) {
  test(`--demo ${topology} is real, and leaves nothing behind after ${signal}`, async ({
    startHotset,
    dataDir,
  }) => {
    const hotset = await startHotset(["--demo", topology], { TMPDIR: dataDir });
    expect(await hotset.api.call("connections.list")).toMatchObject([{ topology }]);
    await expect.poll(async () => (await hotset.api.call("metrics.current")).hits).toBeGreaterThan(50);
    expect(await leftovers(dataDir)).toHaveLength(processes);
    const running = () =>
      execFileSync("ps", ["-A", "-o", "pid=,ppid=,stat="], { encoding: "utf8" })
        .trim()
        .split("\n")
        .map((line) => line.trim().split(/\s+/));
    const children = running()
      .filter(([, parent]) => Number(parent) === hotset.pid)
      .map(([pid]) => pid);
    expect(children.length).toBeGreaterThanOrEqual(processes);

    await hotset.stop(signal);
    await expect
      .poll(() => running().filter(([pid, , state]) => children.includes(pid) && !state.startsWith("Z")))
      .toEqual([]);
    expect(await leftovers(dataDir)).toEqual([]);
  });
}

test("without Redis on the machine, it prints how to install one and opens the connections", async ({
  startHotset,
  dataDir,
  page,
}) => {
  const hotset = await startHotset(["--cache-dir", dataDir], { PATH: dataDir, HOTSET_REDIS_SERVER: "" });
  expect(hotset.output).toMatch(/Install it with: \w+/);
  await page.goto(hotset.url);
  await expect(page.getByText("No connections yet")).toBeVisible();
  await expect(page.getByText(/The demo needs Redis/)).toBeVisible();
});

test("it opens the browser on the first target", async ({ startRedis, dataDir }) => {
  test.skip(process.platform !== "linux", "Only on Linux does the BROWSER variable choose the browser.");
  const [browser, opened] = [join(dataDir, "browser"), join(dataDir, "opened")];
  await writeFile(browser, `#!/bin/sh\necho "$1" > ${opened}\n`, { mode: 0o755 });
  const env = { BROWSER: browser, DISPLAY: "", WAYLAND_DISPLAY: "", XDG_CURRENT_DESKTOP: "X-Generic" };
  const hotset = new HotsetProcess([(await startRedis()).url, "--port", "0", "--data-dir", dataDir], env);
  try {
    await hotset.ready;
    const [{ id }] = await hotset.api.call("connections.list");
    await expect.poll(() => readFile(opened, "utf8").catch(() => "")).toBe(`${hotset.url}/${id}\n`);
  } finally {
    await hotset.stop();
  }
});

test("a wrong flag, a busy port and a wrong password each get a clear message", async ({
  startRedis,
  startHotset,
  dataDir,
}) => {
  const redis = await startRedis("single", { password: "right" });
  const hotset = await startHotset([`redis://:hunter2@${redis.address}`]);
  await expect.poll(() => hotset.output).toContain("password or user name is wrong");
  expect(hotset.output).not.toContain("hunter2");

  for (const [args, status, message] of [
    [["--prot", "1"], 2, /^hotset: Unknown option --prot/],
    [["--port", new URL(hotset.url).port], 2, /^hotset: Port \d+ is already in use/],
    [["--version"], 0, /^\d+\.\d+\.\d+\n/],
    [["--help"], 0, /--read-only/],
  ] as const) {
    const other = new HotsetProcess([...args, "--data-dir", dataDir]);
    expect(await other.ended).toBe(status);
    expect(other.output).toMatch(message);
  }
});
