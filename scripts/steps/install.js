import { existsSync, readFileSync } from "node:fs";
import { inRoot, run } from "./run.js";

/** @param {string} path */
const readJson = (path) => JSON.parse(readFileSync(inRoot(path), "utf8"));

/** Whether every package that the lock file requires is there, in its version. */
function isInstalled() {
  if (!existsSync(inRoot("package-lock.json"))) return existsSync(inRoot("node_modules"));
  /** @type {[string, { version: string, optional?: boolean }][]} */
  const packages = Object.entries(readJson("package-lock.json").packages);
  return packages.every(([path, { version, optional }]) => {
    const manifest = `${path}/package.json`;
    return (
      path === "" || optional || (existsSync(inRoot(manifest)) && readJson(manifest).version === version)
    );
  });
}

export function ensurePackages() {
  const [major = 0, minor = 0] = process.versions.node.split(".").map(Number);
  if (major < 20 || (major === 20 && minor < 11)) {
    console.error(`Hotset needs Node 20.11 or later; this is ${process.version}.`);
    process.exit(1);
  }
  if (isInstalled()) return;
  console.error("Installing packages…");
  // Settings of an outer `npm install --global` are inherited, and would send these elsewhere.
  const here = ["--global=false", "--location=project", "--prefix=."];
  run("npm", ["ci", ...here, "--include=dev", "--ignore-scripts", "--no-audit", "--no-fund"], {
    stdio: ["ignore", 2, 2],
  });
}
