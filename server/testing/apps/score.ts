import { formatPercent } from "@/lib/format";
import type { Finding } from "@/lib/schemas/traffic";
import type { Totals } from "./app-process";
import type { Recorded } from "./record-app";
import type { TestApp } from "./test-app";

/** A sick app's cause must come first, above low. A healthy app may have nothing above low. */
export function passes(cause: TestApp["cause"], findings: Pick<Finding, "kind" | "severity">[]): boolean {
  const [first] = findings;
  if (cause === null) return findings.every(({ severity }) => severity === "low");
  return first?.kind === cause && first.severity !== "low";
}

function hitRatio(totals: Totals | null | undefined): number | null {
  return totals && totals.hits + totals.misses > 0 ? totals.hits / (totals.hits + totals.misses) : null;
}

/** How far the report's cache hit ratio is from the app's own, in points. Null where either has none. */
export function ratioGapPoints({ counted, report }: Recorded): number | null {
  const [own, reported] = [hitRatio(counted), hitRatio(report.cache)];
  return own === null || reported === null ? null : 100 * Math.abs(own - reported);
}

const WIDTHS = [32, 17, 27, 7, 8, 8, 8, 0];
const line = (...cells: string[]) =>
  `  ${cells.map((cell, at) => `${cell} `.padEnd(WIDTHS[at] ?? 0)).join("")}`.trimEnd();

export const HEADING = line("App", "Cause", "First finding", "", "App", "Cache", "Server", "Commands/s");

export function rowOf({ name, cause }: TestApp, outcome: Recorded | Error): string {
  const start = [name, cause ?? "healthy"];
  if (outcome instanceof Error)
    return `${line(...start, "", "ERROR")}\n${outcome.message.replace(/^/gm, "      ")}`;
  const { report, counted } = outcome;
  const [first] = report.findings;
  const ratios = [counted, report.cache, report.server].map(hitRatio);
  return line(
    ...start,
    first ? `${first.kind} (${first.severity})` : "none",
    passes(cause, report.findings) ? "pass" : "FAIL",
    ...ratios.map((ratio) => (ratio === null ? "-" : formatPercent(ratio))),
    String(Math.round(report.commands / (report.durationMs / 1000))),
  );
}
