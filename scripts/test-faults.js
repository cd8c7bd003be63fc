// npm run test:faults [-- --seed N --only TEXT]: every fault during every activity, or the cells whose names match.
import { parseArgs } from "node:util";
import { ensurePackages } from "./steps/install.js";
import { run } from "./steps/run.js";

const { seed = "1", only } = parseArgs({
  options: { seed: { type: "string" }, only: { type: "string" } },
}).values;
if (!/^\d{1,6}$/.test(seed)) {
  console.error("--seed needs a whole number of up to six digits.");
  process.exit(2);
}
Object.assign(process.env, { HOTSET_FAULTS: "all", HOTSET_FAULT_SEED: seed });

ensurePackages();
run("npx", ["vitest", "run", "server/testing/faults", ...(only ? ["--testNamePattern", only] : [])]);
