import type { WhatIf } from "@/lib/schemas/what-if";
import { serveWorker } from "@/server/runtime/jobs/worker";
import { type Evidence, predict } from "./predict";

await serveWorker<Evidence, WhatIf>(predict);
