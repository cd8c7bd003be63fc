// npm run bench [-- name…]: the benchmarks of e2e/perf, or those whose file names match.
import { ensureChromium } from "./steps/chromium.js";
import { ensurePackages } from "./steps/install.js";
import { run } from "./steps/run.js";

ensurePackages();
run("npm", ["run", "build"]);
await ensureChromium();
run("npx", ["playwright", "test", "--config", "e2e/perf/playwright.config.ts", ...process.argv.slice(2)]);
