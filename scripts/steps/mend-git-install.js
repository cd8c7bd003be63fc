import { lstatSync, mkdirSync, realpathSync, unlinkSync } from "node:fs";
import { join } from "node:path";
import { root } from "./run.js";

/**
 * For `npm install --global <git URL>`, npm prepares a temporary clone with an inner install that is
 * global too, and so links that clone into the global folder. The package is then unpacked through the
 * link, and deleted with the clone. An empty folder in the link's place lets it land where it should.
 */
export function mendGitInstall() {
  const { _PACOTE_NO_PREPARE_: isGitClone, npm_config_global_prefix: prefix } = process.env;
  if (!isGitClone || !prefix) return;
  const installed = join(prefix, process.platform === "win32" ? "" : "lib", "node_modules", "hotset");
  const isLink = lstatSync(installed, { throwIfNoEntry: false })?.isSymbolicLink();
  if (!isLink || realpathSync(installed) !== realpathSync(root)) return;
  unlinkSync(installed);
  mkdirSync(installed);
}
