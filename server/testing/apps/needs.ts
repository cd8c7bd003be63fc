import { execFileSync, spawnSync } from "node:child_process";
import { statSync } from "node:fs";
import { join } from "node:path";
import type { TestApp } from "./test-app";

const NODE_FOLDER = join(import.meta.dirname, "node");

const changedAtMs = (path: string) =>
  statSync(join(NODE_FOLDER, path), { throwIfNoEntry: false })?.mtimeMs ?? 0;

/** The Node apps have packages of their own, since their libraries need an older ioredis than Hotset's. */
export function installNodePackages(): void {
  if (changedAtMs("node_modules/.package-lock.json") >= changedAtMs("package-lock.json")) return;
  // `npm run` passes on its own prefix, which is the checkout.
  execFileSync("npm", ["ci", "--prefix=.", "--ignore-scripts", "--no-audit", "--no-fund"], {
    cwd: NODE_FOLDER,
    stdio: ["ignore", 2, 2],
  });
}

function isInstalled(name: string): boolean {
  const { stdout } = spawnSync("dpkg-query", ["--status", name]);
  return /^Status: .* installed$/m.test(String(stdout));
}

export const missingPackages = ({ packages = [] }: TestApp) => packages.filter((name) => !isInstalled(name));
