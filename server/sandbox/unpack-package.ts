import { execFile } from "node:child_process";
import { existsSync } from "node:fs";
import { mkdir, mkdtemp, readdir, rename, rm, symlink, writeFile } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { promisify } from "node:util";

const DOWNLOAD_TIMEOUT_MS = 180_000;

export interface DebianPackage {
  name: string;
  /** Paths inside the package. Each gets a launcher of the same name in `bin`. */
  programs: string[];
  /** Programs that are another one, called by a different name. */
  aliases?: Record<string, string>;
}

const run = (command: string, args: string[], cwd: string) =>
  promisify(execFile)(command, args, { cwd, timeout: DOWNLOAD_TIMEOUT_MS });

/** Runs a program with the libraries unpacked beside it, wherever the folder is moved. */
const launcher = (program: string) => `#!/bin/sh
root="$(dirname "$0")/../root"
for libraries in "$root"/usr/lib/*-linux-* "$root"/lib/*-linux-*; do
  LD_LIBRARY_PATH="$libraries\${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}"
done
export LD_LIBRARY_PATH
exec "$root/${program}" "$@"
`;

/** Downloads the package, and the libraries this machine lacks for it. Needs no root. */
async function download(name: string, work: string): Promise<string[]> {
  // The system's package lists may be missing or stale, and only root could refresh them.
  await mkdir(join(work, "lists", "partial"), { recursive: true });
  const apt = (...args: string[]) =>
    run(
      "apt-get",
      [
        "-o",
        `Dir::State::Lists=${work}/lists`,
        "-o",
        `Dir::Cache=${work}`,
        "-o",
        "Debug::NoLocking=1",
        ...args,
      ],
      work,
    );
  // One broken third-party source fails the update, though the distribution's own list has arrived.
  await apt("update").catch(() => {});
  const { stdout } = await apt("install", "--simulate", "--no-install-recommends", name);
  await apt("download", name, ...(stdout.match(/(?<=^Inst )lib\S+/gm) ?? []));
  return (await readdir(work)).filter((file) => file.endsWith(".deb"));
}

/** Unpacks a Debian or Ubuntu package into `folder`, whole or not at all. No service is set up or started. */
export async function unpackPackage(
  { name, programs, aliases = {} }: DebianPackage,
  folder: string,
): Promise<void> {
  await mkdir(dirname(folder), { recursive: true });
  const work = await mkdtemp(`${folder}-download-`);
  try {
    const staged = join(work, "staged");
    const root = join(staged, "root");
    await mkdir(join(staged, "bin"), { recursive: true });
    for (const file of await download(name, work)) await run("dpkg-deb", ["-x", file, root], work);
    for (const [alias, original] of Object.entries(aliases)) await symlink(original, join(root, alias));
    for (const program of programs) {
      await writeFile(join(staged, "bin", basename(program)), launcher(program), { mode: 0o755 });
    }
    await rename(staged, folder).catch((error) => {
      // Another Hotset finished first.
      if (!existsSync(join(folder, "bin"))) throw error;
    });
  } finally {
    await rm(work, { recursive: true, force: true });
  }
}
