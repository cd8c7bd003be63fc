import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { expect } from "@playwright/test";

/** Real nginx on a loopback port, with one `location` block. Gives the function that stops it. */
export async function startNginx(binary: string, dir: string, port: number, location: string) {
  const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map(
    (use) => `${use}_temp_path ${dir}/${use};`,
  );
  const config = join(dir, "nginx.conf");
  await writeFile(
    config,
    `daemon off; master_process off; pid ${dir}/nginx.pid; events {}
     http { access_log off; ${temporary.join(" ")} server { listen 127.0.0.1:${port}; ${location} } }`,
  );
  const nginx = spawn(binary, ["-p", dir, "-e", "stderr", "-c", config], { stdio: "inherit" });
  const ended = once(nginx, "exit");
  // It writes this file once it is listening.
  await expect.poll(() => existsSync(join(dir, "nginx.pid"))).toBe(true);
  return async () => {
    nginx.kill();
    await ended;
  };
}
