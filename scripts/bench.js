// npm run bench [-- name… --traces DIR]: the benchmarks of e2e/perf, or those whose file names match.
import { resolve } from "node:path";
import { ensureChromium } from "./steps/chromium.js";
import { ensurePackages } from "./steps/install.js";
import { run } from "./steps/run.js";

const args = process.argv.slice(2).flatMap((arg) => arg.split(/(?<=^--traces)=/));
const at = args.indexOf("--traces");
if (at >= 0) {
  const [, folder] = args.splice(at, 2);
  if (!folder) {
    console.error("--traces needs the folder that holds exact-lru.json.");
    process.exit(2);
  }
  // npm runs scripts in the checkout, wherever it was called from.
  process.env.HOTSET_TRACES = resolve(process.env.INIT_CWD ?? "", folder);
}

ensurePackages();
// The suite of apps needs no pages. Its full name is given, since a folder above the checkout may match too.
if (/^apps(\.bench(\.ts)?)?$/.test(args.join(" "))) args[0] = "apps.bench";
else {
  run("npm", ["run", "build"]);
  await ensureChromium();
}
run("npx", ["playwright", "test", "--config", "e2e/perf/playwright.config.ts", ...args]);
