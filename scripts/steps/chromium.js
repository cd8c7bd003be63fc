import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { run } from "./run.js";

/** @param {string[]} names */
function onPath(...names) {
  const folders = (process.env.PATH ?? "").split(delimiter);
  return names
    .flatMap((name) => folders.map((folder) => join(folder, name)))
    .find((path) => existsSync(path));
}

/** The headless shell comes first: it needs far less time to open a page. */
const NAMES = ["chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"];

/** The browser for tests: HOTSET_CHROMIUM, or one on PATH. Undefined means Playwright's own. */
export function findChromium() {
  return process.env.HOTSET_CHROMIUM || onPath(...NAMES);
}

export async function ensureChromium() {
  const { chromium } = await import("@playwright/test");
  if (findChromium() || existsSync(chromium.executablePath())) return;
  console.log("Installing Chromium…");
  // Ubuntu's package is only a pointer to a snap, so this is for Debian.
  if (process.getuid?.() === 0 && onPath("apt-get") && !existsSync("/etc/lsb-release")) {
    const env = { ...process.env, DEBIAN_FRONTEND: "noninteractive" };
    run("apt-get", ["update", "-qq"], { env });
    run("apt-get", ["install", "-y", "-qq", "--no-install-recommends", "chromium-headless-shell"], { env });
  } else {
    run("npx", ["playwright", "install", "chromium"]);
  }
}
