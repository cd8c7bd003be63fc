import { join } from "node:path";
import { build } from "esbuild";
import { cached } from "@/lib/promises";
import { serverBuildOptions, workerEntries } from "@/scripts/steps/build-server.js";

const folder = cached(Number.POSITIVE_INFINITY, async () => {
  const options = serverBuildOptions();
  const entryPoints = [
    { in: "server/testing/faults/api-only.ts", out: "api" },
    { in: "server/testing/faults/ssh-only.ts", out: "ssh" },
    ...workerEntries(),
  ];
  await build({ ...options, entryPoints, outdir: ".cache/faults" });
  return join(options.absWorkingDir ?? "", ".cache/faults");
});

/** The path of a program that the cells and the suite of apps run, built once. */
export const bundled = async (name: "api" | "ssh") => join(await folder(), `${name}.js`);
