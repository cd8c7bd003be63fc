import { ensureChromium } from "./steps/chromium.js";
import { ensurePackages } from "./steps/install.js";
import { run } from "./steps/run.js";

ensurePackages();
run("npm", ["run", "lint"]);
run("npm", ["run", "types"]);
run("npm", ["run", "unused"]);
run("npm", ["run", "build"]);
run("npx", ["vitest", "run"]);
await ensureChromium();
run("npx", ["playwright", "test"]);
