import { copyFileSync, mkdirSync, readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { filesOfServer } from "../notices/bundled-files.js";
import { LISTS, saveNotices } from "../notices/notices.js";
import { inRoot, root } from "./run.js";

/** Each `*.worker.ts` becomes a bundle of its own in dist/workers. */
export function workerEntries() {
  return readdirSync(inRoot("server"), { recursive: true, encoding: "utf8" })
    .filter((path) => path.endsWith(".worker.ts") && !path.includes("node_modules"))
    .map((path) => ({ in: join("server", path), out: join("workers", basename(path, ".worker.ts")) }));
}

/** @returns {import("esbuild").BuildOptions} */
export function serverBuildOptions() {
  return {
    absWorkingDir: root,
    entryPoints: [{ in: "server/cli/main.ts", out: "hotset" }, ...workerEntries()],
    outdir: "dist",
    bundle: true,
    platform: "node",
    target: "node20",
    format: "esm",
    // Names stay, for readable stack traces. Less source text is also less memory.
    minifyWhitespace: true,
    minifySyntax: true,
    lineLimit: 160,
    logLevel: "warning",
    // ssh2 tries its native add-ons, and does without them. It also expects a `__dirname`.
    external: ["cpu-features", "*.node"],
    define: { __dirname: "import.meta.dirname" },
    // Bundled CommonJS packages expect a `require`.
    banner: {
      js: '#!/usr/bin/env node\nimport { createRequire as requireFrom } from "node:module";\nconst require = requireFrom(import.meta.url);',
    },
  };
}

/** For tests, which run the server from its source but still need its workers as bundles. */
export async function buildWorkers() {
  const { build } = await import("esbuild");
  await build({ ...serverBuildOptions(), entryPoints: workerEntries() });
}

export async function buildServer() {
  const { build } = await import("esbuild");
  const { metafile } = await build({ ...serverBuildOptions(), metafile: true });
  // The `open` package looks for this script beside itself.
  mkdirSync(inRoot("dist"), { recursive: true });
  copyFileSync(inRoot("node_modules/open/xdg-open"), inRoot("dist/xdg-open"));
  saveNotices(LISTS.server, [...filesOfServer(metafile), "node_modules/open/xdg-open"]);
}
