import { execFile } from "node:child_process";
import { existsSync } from "node:fs";
import { mkdir, mkdtemp, readdir, rename, rm, symlink, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { promisify } from "node:util";

const DOWNLOAD_TIMEOUT_MS = 180_000;
const TOOLS = ["redis-server", "redis-cli", "redis-benchmark"];

const run = (command: string, args: string[], cwd: string) =>
  promisify(execFile)(command, args, { cwd, timeout: DOWNLOAD_TIMEOUT_MS });

/** Runs a tool with the libraries unpacked beside it, wherever the folder is moved. */
const launcher = (tool: string) => `#!/bin/sh
root="$(dirname "$0")/../root"
for libraries in "$root"/usr/lib/*-linux-* "$root"/lib/*-linux-*; do
  LD_LIBRARY_PATH="$libraries\${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}"
done
export LD_LIBRARY_PATH
exec "$root/usr/bin/${tool}" "$@"
`;

/** Downloads the distribution's Redis, and the libraries this machine lacks for it. Needs no root. */
async function download(work: string): Promise<string[]> {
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
  // One broken third-party source fails the update, though Redis's own list has arrived.
  await apt("update").catch(() => {});
  const { stdout } = await apt("install", "--simulate", "--no-install-recommends", "redis-tools");
  await apt("download", "redis-tools", ...(stdout.match(/(?<=^Inst )lib\S+/gm) ?? []));
  return (await readdir(work)).filter((name) => name.endsWith(".deb"));
}

/** Unpacks Redis from Debian's or Ubuntu's packages into `folder`, whole or not at all. */
export async function unpackRedis(folder: string): Promise<void> {
  await mkdir(dirname(folder), { recursive: true });
  const work = await mkdtemp(`${folder}-download-`);
  try {
    const staged = join(work, "staged");
    await mkdir(join(staged, "bin"), { recursive: true });
    for (const file of await download(work)) await run("dpkg-deb", ["-x", file, join(staged, "root")], work);
    // The tools package holds the server under this name; it acts as the server when called as one.
    await symlink("redis-check-rdb", join(staged, "root/usr/bin/redis-server"));
    for (const tool of TOOLS) await writeFile(join(staged, "bin", tool), launcher(tool), { mode: 0o755 });
    await run(join(staged, "bin/redis-server"), ["--version"], work);
    await rename(staged, folder).catch((error) => {
      // Another Hotset finished first.
      if (!existsSync(join(folder, "bin/redis-server"))) throw error;
    });
  } finally {
    await rm(work, { recursive: true, force: true });
  }
}
