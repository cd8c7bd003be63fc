import { type ChildProcess, spawn } from "node:child_process";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { within } from "@/lib/promises";
import { GuardedFolder } from "@/server/runtime/throwaway-redis/guarded-folder";
import type { TestApp } from "./test-app";

/** Generous, since many apps start at once. */
const START_TIMEOUT_MS = 90_000;
const STOP_TIMEOUT_MS = 3000;
const MAX_SILENCE_MS = 5000;
const TOTALS = /^\{.*"hits".*\}$/;

export interface Totals {
  hits: number;
  misses: number;
}

/** A running app, in a process group of its own. The group cannot outlive this process. */
export class AppProcess {
  private readonly folder = new GuardedFolder(join(tmpdir(), "hotset-app-"));
  private readonly samples: (Totals & { atMs: number })[] = [];
  private readonly child: ChildProcess;
  private readonly ready: Promise<true>;
  private readonly ended: Promise<false>;
  private hasEnded = false;
  private log = "";

  constructor({ name, command: [program = "", ...args] }: TestApp, redisPort: number) {
    const child = spawn(program, [...args, name], {
      cwd: import.meta.dirname,
      env: { ...process.env, REDIS_PORT: String(redisPort), TMPDIR: this.folder.path },
      stdio: ["ignore", "pipe", "pipe"],
      detached: true,
    });
    this.child = child;
    // A negative id names the whole group.
    this.folder.guard(child.pid && -child.pid);
    const note = (text: unknown) => {
      this.log = (this.log + text).slice(-2000);
    };
    child.stderr.on("data", note);
    this.ended = new Promise((resolve) => {
      const end = () => {
        this.hasEnded = true;
        resolve(false);
      };
      child.on("error", note).once("error", end).once("exit", end);
    });
    this.ready = new Promise((resolve) => {
      createInterface(child.stdout).on("line", (line) => {
        if (line === "ready") resolve(true);
        else if (TOTALS.test(line)) this.keep(line);
        else note(`${line}\n`);
      });
    });
  }

  async untilReady(): Promise<void> {
    if (!(await within(START_TIMEOUT_MS, Promise.race([this.ready, this.ended]))))
      throw this.failure("The app did not get ready.");
  }

  /** What the app counted between two moments. Throws if it ended or fell silent. */
  countedBetween(fromMs: number, toMs: number): Totals {
    if (this.hasEnded) throw this.failure("The app ended early.");
    const first = this.samples.findLast(({ atMs }) => atMs <= fromMs) ?? this.samples[0];
    const last = this.samples.findLast(({ atMs }) => atMs <= toMs);
    if (!first || !last || toMs - last.atMs > MAX_SILENCE_MS) throw this.failure("The app fell silent.");
    return { hits: last.hits - first.hits, misses: last.misses - first.misses };
  }

  async stop(): Promise<void> {
    this.signalGroup("SIGTERM");
    await within(STOP_TIMEOUT_MS, this.ended);
    // Also for children that their parent left behind.
    this.signalGroup("SIGKILL");
    await this.ended;
    await this.folder.remove();
  }

  private keep(line: string): void {
    try {
      this.samples.push({ ...JSON.parse(line), atMs: Date.now() });
    } catch {
      // Two processes of one app can garble a line. The next one has the totals again.
    }
  }

  private signalGroup(signal: NodeJS.Signals): void {
    try {
      if (this.child.pid) process.kill(-this.child.pid, signal);
    } catch {
      // The group is gone already.
    }
  }

  private failure(what: string): Error {
    return new Error(`${what}\n${this.log}`.trim());
  }
}
