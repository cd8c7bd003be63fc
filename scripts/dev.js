// Next reloads the pages by itself; a change to server code rebuilds the command and restarts it.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { buildServer, serverBuildOptions } from "./steps/build-server.js";
import { ensurePackages } from "./steps/install.js";
import { inRoot } from "./steps/run.js";

ensurePackages();
await buildServer();

/** @type {import("node:child_process").ChildProcess | undefined} */
let hotset;

async function stop() {
  if (hotset?.kill()) await once(hotset, "exit");
}

async function restart() {
  const args = [inRoot("dist/hotset.js"), ...process.argv.slice(2), ...(hotset ? ["--no-open"] : [])];
  await stop();
  hotset = spawn(process.execPath, args, { stdio: "inherit", env: { ...process.env, HOTSET_DEV: "1" } });
}

const { context } = await import("esbuild");
const watcher = await context({
  ...serverBuildOptions(),
  plugins: [
    {
      name: "restart",
      setup: (build) => build.onEnd(({ errors }) => (errors.length > 0 ? undefined : restart())),
    },
  ],
});
await watcher.watch();
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => stop().then(() => process.exit(0)));
