import { defineConfig } from "@playwright/test";
import base from "../../playwright.config";

export default defineConfig({
  ...base,
  testDir: ".",
  testMatch: "*.bench.ts",
  globalSetup: "../../server/testing/global-setup.ts",
  outputDir: "../../test-results",
  // One at a time: a benchmark must have the machine to itself.
  fullyParallel: false,
  workers: 1,
  timeout: 0,
});
