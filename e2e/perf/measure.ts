import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1] ?? Number.NaN;
}

export async function timeMs(work: () => unknown): Promise<number> {
  const startedAt = performance.now();
  await work();
  return performance.now() - startedAt;
}

/** Resident memory. The peak is known on Linux only; elsewhere it is the present value. */
export function memoryMb(pid: number, which: "now" | "peak" = "now"): number {
  const status = `/proc/${pid}/status`;
  const kilobytes = existsSync(status)
    ? new RegExp(`${which === "now" ? "VmRSS" : "VmHWM"}:\\s*(\\d+)`).exec(readFileSync(status, "utf8"))?.[1]
    : execFileSync("ps", ["-o", "rss=", "-p", String(pid)], { encoding: "utf8" });
  return Number(kilobytes) / 1024;
}

type Goal = { atMost: number } | { atLeast: number };

/** Prints one figure, and whether it meets its goal. A miss is reported, not failed: machines differ. */
export function report(what: string, value: number, unit: string, goal?: Goal): void {
  const shown = `${value.toLocaleString("en", { maximumSignificantDigits: 3 })} ${unit}`;
  let verdict = "";
  if (goal) {
    const [met, bound] =
      "atMost" in goal
        ? [value <= goal.atMost, `≤ ${goal.atMost}`]
        : [value >= goal.atLeast, `≥ ${goal.atLeast}`];
    verdict = `${met ? "met   " : "MISSED"} (${bound})`;
  }
  console.log(`  ${what.padEnd(64)}${shown.padEnd(18)}${verdict}`);
}
