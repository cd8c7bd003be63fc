import { cpSync, rmSync } from "node:fs";
import { inRoot, run } from "./run.js";
import { whenChanged } from "./stamp.js";

const INPUTS = [
  "app",
  "components",
  "lib",
  "server/api/bridge.ts",
  "package-lock.json",
  "next.config.ts",
  "tailwind.config.ts",
  "postcss.config.js",
];

/** Builds Next's standalone server into dist/web, which then needs nothing from the checkout. */
export function buildPages() {
  return whenChanged("dist/web/.stamp", INPUTS, () => {
    console.error("Building the pages…");
    run(process.execPath, ["node_modules/next/dist/bin/next", "build"], {
      env: { ...process.env, NODE_ENV: "production", NEXT_TELEMETRY_DISABLED: "1" },
      // `npm pack` prints its result on standard output, so everything else goes to standard error.
      stdio: ["ignore", 2, 2],
    });
    rmSync(inRoot("dist/web"), { recursive: true, force: true });
    cpSync(inRoot(".next/standalone"), inRoot("dist/web"), { recursive: true, dereference: true });
    cpSync(inRoot(".next/static"), inRoot("dist/web/.next/static"), { recursive: true });
  });
}
