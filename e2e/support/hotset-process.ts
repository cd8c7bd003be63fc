import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { ApiClient } from "@/server/testing/api-client";

const COMMAND = join(import.meta.dirname, "../../dist/hotset.js");

/** The built `hotset` command, as a user runs it. */
export class HotsetProcess {
  /** Standard output and error so far. */
  output = "";
  url = "";
  readonly api = new ApiClient((path, init) => fetch(this.url + path, init));
  readonly child: ChildProcess;
  /** Gives the exit status. */
  readonly ended: Promise<number | null>;
  readonly ready: Promise<void>;

  constructor(args: string[], env: NodeJS.Dict<string> = {}, command = COMMAND) {
    this.child = spawn(process.execPath, [command, ...args], { env: { ...process.env, ...env } });
    this.ended = once(this.child, "close").then(([status]) => status);
    this.ready = new Promise((resolve, reject) => {
      const read = (chunk: Buffer) => {
        this.output += chunk;
        this.url ||= /running at (http:\/\/[^\s,]+)[\s,]/.exec(this.output)?.[1] ?? "";
        if (this.url) resolve();
      };
      this.child.stdout?.on("data", read);
      this.child.stderr?.on("data", read);
      void this.ended.then(() => reject(new Error(`Hotset ended:\n${this.output}`)));
    });
    // A test of a failed start reads `ended` and never `ready`.
    this.ready.catch(() => {});
  }

  get pid(): number {
    return this.child.pid ?? Number.NaN;
  }

  /** The address of a page of the first connection, such as `pageUrl("/keys")`. */
  pageUrl(path = ""): string {
    return `${this.url}/${this.api.connection}${path}`;
  }

  async stop(signal: NodeJS.Signals = "SIGTERM"): Promise<void> {
    this.child.kill(signal);
    await this.ended;
  }
}
