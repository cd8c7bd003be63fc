import { HotsetError, type Problem, toProblem } from "@/lib/errors";
import { plural } from "@/lib/format";
import type { Target } from "@/lib/schemas/connection";
import { ConnectError, STAGES, type Stage } from "@/server/redis/connect-error";
import { Database } from "@/server/redis/database";
import type { Ledgers } from "@/server/redis/ledger";
import { openDeployment } from "@/server/redis/open-deployment";
import { CLIENT_NAME } from "./connection";

export interface Diagnosis {
  stages: { stage: Stage; state: "passed" | "failed" | "skipped"; detail: string }[];
  problem: Problem | null;
  /** Announced addresses that could not be reached, for which a mapping would help. */
  unreachable: string[];
}

/** Connects to every node. Gives the errors of the primaries, and a description of what it found. */
async function visit(target: Target, ledgers: Ledgers) {
  const deployment = await openDeployment(target, { ledgers, name: CLIENT_NAME, noTouch: false });
  try {
    const nodes = await new Database(deployment, target.db).nodes();
    const outcomes = await Promise.allSettled(nodes.map((node) => node.server.sharedLink(node.db)));
    const errorsOf = (role: string): unknown[] =>
      outcomes.flatMap((outcome, at) =>
        outcome.status === "rejected" && nodes[at]?.role === role ? [outcome.reason] : [],
      );
    const primaries = nodes.filter(({ role }) => role === "primary").length;
    const lost = errorsOf("replica");
    const members = `${plural(primaries, "primary", "primaries")}, ${plural(nodes.length - primaries, "replica")}`;
    const found =
      deployment.topology === "single"
        ? "A single server"
        : `A ${deployment.topology} deployment: ${members}`;
    return {
      errors: errorsOf("primary"),
      lost,
      found: lost.length > 0 ? `${found} (${lost.length} out of reach)` : found,
    };
  } finally {
    deployment.close();
  }
}

/** Tries the target on fresh connections, and says how far it got. */
export async function diagnose(target: Target, ledgers: Ledgers): Promise<Diagnosis> {
  const { errors, lost, found } = await visit(target, ledgers).catch((error: unknown) => ({
    errors: [error],
    lost: [],
    found: "",
  }));
  const [error] = errors;
  const problem = error === undefined ? null : toProblem(error);
  const failedAt = problem
    ? STAGES.indexOf(error instanceof ConnectError ? error.stage : "topology")
    : STAGES.length;
  const passed: Record<Stage, string> = {
    name: "Address found",
    tcp: "Connected",
    tls: target.tlsVerify ? "Encrypted, certificate verified" : "Encrypted, certificate not checked",
    login:
      target.username || target.password
        ? `Logged in as ${target.username || "default"}`
        : "No password needed",
    database: `Database ${target.db}`,
    topology: found,
  };
  return {
    problem,
    stages: STAGES.map((stage, at) => {
      if (problem && at === failedAt) return { stage, state: "failed", detail: problem.message };
      if (at > failedAt) return { stage, state: "skipped", detail: "Not tried" };
      if (stage === "tls" && !target.tls) return { stage, state: "skipped", detail: "Not used" };
      return { stage, state: "passed", detail: passed[stage] };
    }),
    unreachable: [...errors, ...lost].flatMap((cause) =>
      cause instanceof ConnectError && cause.announced ? [cause.announced] : [],
    ),
  };
}

export async function requireReachable(target: Target, ledgers: Ledgers): Promise<void> {
  const { problem } = await diagnose(target, ledgers);
  if (problem) throw new HotsetError(problem.code, problem.message);
}
