import { join } from "node:path";
import { build } from "esbuild";
import { cached } from "@/lib/promises";
import { serverBuildOptions, workerEntries } from "@/scripts/steps/build-server.js";

/** Each suite names a folder of its own, so that one does not rewrite a program while another starts it. */
export function bundlesIn(outdir: string) {
  const folder = cached(Number.POSITIVE_INFINITY, async () => {
    const options = serverBuildOptions();
    const entryPoints = [
      { in: "server/testing/faults/api-only.ts", out: "api" },
      { in: "server/testing/faults/ssh-only.ts", out: "ssh" },
      ...workerEntries(),
    ];
    await build({ ...options, entryPoints, outdir });
    return join(options.absWorkingDir ?? "", outdir);
  });
  return async (name: "api" | "ssh") => join(await folder(), `${name}.js`);
}

/** The path of a program that the cells run, built once. */
export const bundled = bundlesIn(".cache/faults");
